"""Another tool shows a variable's description alone, so each must be a whole noun phrase."""

import pkgutil
import re
from importlib import import_module

import pytest

from powershift_fmu import model
from powershift_fmu.model.kit.records import scalars_of

# No noun phrase that names its subject starts with one of these.
PREPOSITIONS = "at by for from in of on to until with without"
PRONOUNS = "how it its that their them they this what when where which"
ARTICLES = "a an the"  # "The motor's", "The least", "A step has been taken"
VERBS = "added adds asked cuts gives has holds is lets makes sets stops taken takes tells used"
BAD_STARTS = f"{PREPOSITIONS} {PRONOUNS} {ARTICLES} {VERBS}".split()


def is_a_fragment(description):
    """Judge the part before any remark or legend."""
    phrase = re.split("[;:]", description)[0]
    words = phrase.lower().split()
    if len(words) < 2 or not phrase[0].isupper():
        return True
    lacks_its_noun = words[-1].endswith("'s") or words[-1] in ("its", "them", "this")
    return words[0] in BAD_STARTS or lacks_its_noun or " that it " in phrase


def declared_variables():
    """Yield those of every record, so also of the parts and keys that no template uses."""
    for found in pkgutil.walk_packages(model.__path__, f"{model.__name__}."):
        for record in vars(import_module(found.name)).values():
            if isinstance(record, type) and record.__module__ == found.name:
                yield from scalars_of(record)


def test_every_description_is_a_noun_phrase():
    variables = list(declared_variables())
    assert {"Kca", "mass", "source_drag", "backlash"} <= {v.name for v in variables}
    descriptions = {v.quantity.description for v in variables}
    assert sorted(filter(is_a_fragment, descriptions)) == []


@pytest.mark.parametrize(
    "description",
    [
        "The motor's",
        "With which it can slow itself; 0 if unknown",
        "Of the battery",
        "Its power at high speed",
        "Tells when this dog is out",
        "0 stops the engine",
        "Highest torque that it can give now",
        "Speed above this",
        "Efficiency",
        "",
    ],
)
def test_a_fragment_is_caught(description):
    assert is_a_fragment(description)
