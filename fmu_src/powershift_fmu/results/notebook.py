"""What a notebook shows of a run: the top of its report."""

from jinja2 import Environment

from .page import Page

SUMMARY = """\
<p><strong>{{ page.title }}</strong>: {{ page.scope }}</p>
<p style="border-left: 4px solid {{ '#d55e00' if page.problems else '#009e73' }}; padding: 4px 8px">
{{ page.verdict }}{% for problem in page.problems %}<br>{{ problem }}{% endfor %}</p>
<table>{% for figure in page.headlines %}
<tr><th>{{ figure.label }}</th><td>{{ figure.value }} {{ figure.unit }}</td></tr>{% endfor %}
</table>
<details><summary>{{ page.run | length }} signals</summary>{{ page.run | join(", ") }}</details>
"""


def summary_html(page: Page) -> str:
    return Environment(autoescape=True).from_string(SUMMARY).render(page=page)
