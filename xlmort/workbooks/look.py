"""The one look of every sheet."""

from enum import Enum, auto
from typing import Any

NAVY, GREY, RULE, PALE = "#1F3864", "#595959", "#BFC7D5", "#E8EDF5"
INPUT_TEXT, INPUT_FILL = "#0000FF", "#FFF9E5"
PALETTE = ("#1F4E99", "#D9601A", "#2E8B57", "#8E44AD", "#B8860B", "#17A2B8", "#C0392B", "#7F7F7F", "#000000")
HEAT = ("#FFFFFF", "#FDE9B8", "#EE8A63")
SIGNED = ("#6FA8DC", "#FFFFFF", "#E97B6B")
GOOD = {"bg_color": "#D9EFD9", "font_color": "#14602B"}
CAUTION = {"bg_color": "#FFE9B3", "font_color": "#7A4B00"}
BAD = {"bg_color": "#C00000", "font_color": "#FFFFFF"}
COLUMN_WIDTH = 10.7

# Number formats.
GENERAL, WHOLE, COUNT, PERCENT = "General", "0", "#,##0", "0.00%"
RATE, FACTOR, YEARS, MONEY, PARAMETER = "0.000000", "0.0000", "0.00", "#,##0.00", "0.0000"
AS_TYPED = "@"  # for an input such as 5-95, which Excel would otherwise turn into a date
TEXT = "text"  # in a block: a column of words, set to the left


class Style(Enum):
    PLAIN = auto()
    TITLE = auto()
    NOTE = auto()
    ASIDE = auto()  # a note beside a number
    SMALL_PRINT = auto()  # a note that wraps
    PARAGRAPH = auto()  # wraps
    SECTION = auto()
    HEADER = auto()
    LEFT_HEADER = auto()
    LABEL = auto()  # the first column of a table
    INPUT = auto()
    RESULT = auto()
    DATA = auto()  # pasted figures
    RIGHT = auto()
    PLAIN_LEFT = auto()
    ANSWER = auto()  # the front sheet's sentence
    FOOTNOTE = auto()
    MESSAGES = auto()  # small, and wraps
    CAPTION = auto()  # a header that wraps
    LEFT_CAPTION = auto()
    LINK = auto()
    RIGHT_LINK = auto()
    HEADER_LINK = auto()
    FRONT_TAB = auto()  # the colours of the tabs, here and below
    INPUT_TAB = auto()
    REPORT_TAB = auto()
    DATA_TAB = auto()
    WORKINGS_TAB = auto()
    AUDIT_TAB = auto()


_LINK = {"font_color": PALETTE[0], "underline": 1}
_CAPTION = {"bold": True, "font_size": 10, "font_color": NAVY, "bg_color": PALE, "text_wrap": True}
STYLES: dict[Style, dict[str, Any]] = {
    Style.PLAIN: {},
    Style.TITLE: {"bold": True, "font_size": 15, "font_color": NAVY},
    Style.NOTE: {"font_color": GREY},
    Style.ASIDE: {"font_color": GREY, "indent": 1},
    Style.SMALL_PRINT: {"font_color": GREY, "text_wrap": True, "valign": "top"},
    Style.PARAGRAPH: {"text_wrap": True, "valign": "top", "align": "left"},
    Style.SECTION: {"bold": True, "font_size": 12, "font_color": NAVY},
    Style.HEADER: {"bold": True, "font_color": NAVY, "bg_color": PALE, "align": "right"},
    Style.LEFT_HEADER: {"bold": True, "font_color": NAVY, "bg_color": PALE, "align": "left"},
    Style.LABEL: {"bold": True, "font_color": NAVY, "align": "left"},
    Style.INPUT: {
        "font_color": INPUT_TEXT,
        "bg_color": INPUT_FILL,
        "border": 1,
        "border_color": RULE,
        "align": "right",
    },
    Style.RESULT: {"bold": True, "align": "right"},
    Style.DATA: {"font_color": INPUT_TEXT, "align": "right"},
    Style.RIGHT: {"align": "right"},
    Style.PLAIN_LEFT: {"align": "left"},
    Style.ANSWER: {"font_size": 12, "text_wrap": True, "valign": "vcenter", "align": "left"},
    Style.FOOTNOTE: {"font_size": 9, "font_color": GREY, "valign": "top"},
    Style.MESSAGES: {"font_size": 9, "text_wrap": True, "valign": "top", "align": "left"},
    Style.CAPTION: _CAPTION | {"align": "right"},
    Style.LEFT_CAPTION: _CAPTION | {"align": "left"},
    Style.LINK: _LINK | {"indent": 1},
    Style.RIGHT_LINK: _LINK | {"align": "right"},
    Style.HEADER_LINK: _LINK | {"align": "right", "bg_color": PALE},
    Style.FRONT_TAB: {"bg_color": NAVY, "font_color": "#FFFFFF"},
    Style.INPUT_TAB: {"bg_color": "#FFD966"},
    Style.REPORT_TAB: {"bg_color": "#9DC3E6"},
    Style.DATA_TAB: {"bg_color": "#F4B183"},
    Style.WORKINGS_TAB: {"bg_color": RULE},
    Style.AUDIT_TAB: {"bg_color": "#A9D18E"},
}
