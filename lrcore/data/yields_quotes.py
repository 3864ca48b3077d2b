"""How yields are quoted, and the way from each quotation to continuously compounded zero yields."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Floats

_WORDS = {
    # In order of precedence: the RBA calls its discount factors and forward rates "zero-coupon" too.
    "kind": {"discount": r"discount factors?", "forward": "forwards?", "par": "par", "zero": "zeros?|spot"},
    "compounding": {
        "continuous": "continuous(ly)?",
        "semiannual": "semi ?annual(ly)?",
        "annual": "(?<!semi )annual(ly)?",
    },
    "unit": {"percent": "per ?cent(age)?", "decimal": "decimals?"},
}
_PAYMENTS_A_YEAR = {"annual": 1, "semiannual": 2}


@dataclass(frozen=True)
class Quotation:
    """Each part is one of the names above, or empty where it is not known."""

    kind: str = ""
    compounding: str = ""
    unit: str = ""

    @classmethod
    def stated_in(cls, texts: Iterable[str]) -> "Quotation":
        text = re.sub(r"[\W_]+", " ", " ".join(texts).casefold().replace("%", " percent "))
        return cls(
            *(
                next((name for name, words in names.items() if re.search(rf"\b({words})\b", text)), "")
                for names in _WORDS.values()
            )
        )

    def completed_by(self, other: "Quotation") -> "Quotation":
        """What `other` says counts only where it speaks of the same kind of yield."""
        if self.kind and other.kind not in ("", self.kind):
            return self
        return Quotation(self.kind or other.kind, self.compounding or other.compounding, self.unit or other.unit)

    def __str__(self) -> str:
        if self.kind == "discount":
            return "discount factors"
        return f"{self.kind} yields, {self.compounding}, {self.unit}"

    def zero_yields(self, maturities: Floats, quotes: Floats) -> Floats:
        """By date and maturity. Quotes that no bond could have come out infinite."""
        with np.errstate(all="ignore"):
            if self.kind == "discount":
                zeros: Floats = -np.log(quotes) / maturities
            else:
                zeros = quotes / 100 if self.unit == "percent" else quotes
                payments = _PAYMENTS_A_YEAR.get(self.compounding)
                if payments and self.kind == "par":
                    zeros = _bootstrap(maturities, zeros, payments)
                elif payments:
                    zeros = payments * np.log1p(zeros / payments)
        return np.where(np.isnan(zeros) & np.isfinite(quotes), np.inf, zeros)


def _bootstrap(maturities: Floats, par: Floats, payments: int) -> Floats:
    """Par yields are linear between a date's quoted maturities, and flat before the first."""
    coupon_dates = np.arange(1, max(np.ceil(maturities[-1] * payments), 1) + 1) / payments
    coupons = np.array([_through_quotes(coupon_dates, maturities, curve) for curve in par]) / payments
    exponents, annuity = np.empty(coupons.shape), np.zeros(len(par))
    for j, coupon in enumerate(coupons.T):
        price = (1 - coupon * annuity) / (1 + coupon)
        annuity += price
        exponents[:, j] = -np.log(price)
    zeros = np.array([np.interp(maturities, coupon_dates, row) for row in exponents]) / maturities
    # Up to the first coupon date a quote is simple interest, as on a bill.
    bills = np.where(maturities > 0, np.log1p(par * maturities) / maturities, par)
    return np.where((maturities <= coupon_dates[0]) | np.isnan(par), bills, zeros)


def _through_quotes(wanted: Floats, maturities: Floats, curve: Floats) -> Floats:
    quoted = np.isfinite(curve)
    return np.interp(wanted, maturities[quoted], curve[quoted])
