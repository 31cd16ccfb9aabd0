from apps.common.figures import plain_text

SIDE_COLORS = {"a": "#0b6b75", "b": "#d9730d"}


def label(key: str, name: str) -> str:
    return f"{key.upper()}: {plain_text(name)}"
