"""A number as a spreadsheet shows it under a format, such as 12.5% for 0.125 under 0.0%."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

_TOKEN = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].|(?i:general)|[eE][+-]0+|.', re.DOTALL)
_PLACES = ("0", "#", "?")
# A spreadsheet keeps this many digits, and has numbers up to 1e308.
_KEPT, _EXACT = Context(prec=15), Context(prec=1000, rounding=ROUND_HALF_UP)


def formatted(number: float, code: str) -> str | None:
    """None for the rare formats with fractions or conditions. The decimal mark is a point."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if any(re.match(r"/|\[[<>=]", token) for tokens in sections for token in tokens):
        return None
    # They are for positive numbers, negative ones and 0.
    own = 1 if number < 0 else 2 if number == 0 else 0
    tokens = sections[own if own < len(sections) else 0]
    value = _KEPT.create_decimal(abs(number))
    if "@" in tokens or not value.is_finite():
        return None
    return "-" * (number < 0 and len(sections) == 1) + " ".join(_text(value, tokens).split())


def _text(value: Decimal, tokens: list[str]) -> str:
    places = [k for k, token in enumerate(tokens) if token in _PLACES]
    if not places:
        plain = f"{value.normalize():f}"
        return "".join(plain if x.lower() == "general" else _literal(x) for x in tokens)
    point = tokens.index(".") if "." in tokens else places[-1] + 1
    before, after = [k for k in places if k < point], [k for k in places if k > point]
    # A comma between the digits groups them, and one after them stands for thousands.
    is_grouped = bool(before) and "," in tokens[before[0] : before[-1]]
    thousands = re.findall("^,*", "".join(tokens[places[-1] + 1 :]))[0]
    value = value.scaleb(2 * tokens.count("%") - 3 * len(thousands))
    parts = list(map(_literal, tokens))
    for k in (k for k, token in enumerate(tokens) if re.match("[eE][+-]", token)):
        power = (value.adjusted() if value else 0) // max(len(before), 1) * max(len(before), 1)
        value, parts[k] = value.scaleb(-power), f"E{power:+0{len(tokens[k]) - 1}}"
    rounded = _EXACT.quantize(value, Decimal(1).scaleb(-min(len(after), _KEPT.prec * 2)))
    whole, _, decimals = f"{rounded:f}".partition(".")

    whole = whole.lstrip("0").zfill([tokens[k] for k in before].count("0"))
    if is_grouped:
        whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole)
    # From the right, and the first place takes all that is left.
    for k in reversed(before[1:]):
        whole, parts[k] = whole[:-1], whole[-1:]
    first = before[0] if before else point
    parts[first] = whole + parts[first]
    decimals = decimals.rstrip("0").ljust([tokens[k] for k in after].count("0"), "0")
    for k, digit in zip(after, decimals, strict=False):
        parts[k] = digit
    if after and not decimals:
        parts[point] = parts[point].removesuffix(".")
    return "".join(parts)


def _literal(token: str) -> str:
    if token in (*_PLACES, ",") or token[0] == "*":
        return ""
    if token[0] == "[":
        # Such as [$€-407], but not [Red].
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    return {'"': token[1:-1], "\\": token[1:], "_": " "}.get(token[0], token)
