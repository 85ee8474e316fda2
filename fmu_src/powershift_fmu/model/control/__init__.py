"""One shift controller for every gearbox. docs/shift-control.md describes it."""
