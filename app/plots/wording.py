"""Numbers as a caption writes them."""

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float) -> str:
    """Three or four significant figures, as a person would write them."""
    if value == float("inf"):
        return "∞"
    if abs(value) >= 1e6:
        mantissa, power = f"{value:.1e}".split("e+")
        return f"{mantissa}×10{str(int(power)).translate(_RAISED)}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def degrees(angle: float) -> str:
    return f"{angle:.0f}°" if angle >= 1 else f"{angle:.1f}°"


def signed(value: float, digits: int = 0) -> str:
    return f"{round(value, digits) + 0:+.{digits}f}".replace("-", "−")
