from apps.common.figures import plain_text

SIDE_COLORS = {"a": "#0b6b75", "b": "#d9730d"}
PUMPING_COLORS = ("#2f7fd1", "#b8336a", "#8a6240")


def label(key: str, name: str) -> str:
    return f"{key.upper()}: {plain_text(name)}"
