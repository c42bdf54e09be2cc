"""The names of the ledger's accounts. docs/ledger.md says what passes through each."""

RETAILER = "retailer"
OPERATOR = "operator"
EXCHANGE = "exchange"
TSO = "tso"
DSO = "dso"
TAX = "tax"
FUEL = "fuel"
ROUNDING = "rounding"
# Buyers at internal prices pay into it, and sellers are paid from it.
JOINT_DISPATCH = "joint_dispatch"

_MEMBER = "member:"


def member(name: str) -> str:
    return _MEMBER + name


def supplier(name: str) -> str:
    return f"supplier:{name}"


def generator(site: str, asset: str) -> str:
    return f"generator:{site}/{asset}"


def member_of(account: str) -> str | None:
    return account.removeprefix(_MEMBER) if account.startswith(_MEMBER) else None
