"""Reading and using a page that Streamlit's ``AppTest`` has run."""

import re

_CLOSED = {"expander", "expandable", "status", "popover"}
_TEXTS = {
    "title",
    "header",
    "subheader",
    "markdown",
    "caption",
    "text",
    "info",
    "warning",
    "error",
    "success",
}


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception, app.exception[0].stack_trace


def words_shown(app):
    """The words in the main area, outside folds, menus, further tabs, charts and scrolling tables."""
    shown = re.sub(r":material/\w+:|:[\w-]+\[", " ", " ".join(_texts(app.main)))
    return [word for word in shown.replace("\\", "").split() if re.search(r"\w", word)]


def _texts(node):
    if node.type in _CLOSED:
        yield node.label if hasattr(node, "label") else node.proto.popover.label
    elif hasattr(node, "children"):
        children = list(node.children.values())
        if node.type == "tab_container":
            yield from (tab.label for tab in children)
            children = children[:1]
        for child in children:
            yield from _texts(child)
    elif node.type in _TEXTS:
        yield node.value
    elif node.type == "table":
        yield from map(str, [*node.value.columns, *node.value.to_numpy().ravel()])
    else:
        yield getattr(node.proto, "label", "")
        if node.type == "metric":
            yield node.value
        if node.type in ("button_group", "radio"):
            yield from map(str, node.options)
