"""Tables that several services each keep a copy of, in their own schema."""

from skerry_domain.readings import Reading
from skerry_runtime.events import Price
from skerry_runtime.store import Table

READINGS = Table("readings", Reading, key_fields=3)
PRICES = Table("prices", Price, key_fields=1)
