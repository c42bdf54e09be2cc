"""Every event. `make generate` writes schemas/ from these classes.

Power is positive when drawn from the grid, and an interval is named by its start. Importing a
module here registers its topics.
"""

from skerry_runtime.events.bills import Bill as Bill
from skerry_runtime.events.bills import BillLine as BillLine
from skerry_runtime.events.bills import Bills as Bills
from skerry_runtime.events.boxes import AssetState as AssetState
from skerry_runtime.events.boxes import Band as Band
from skerry_runtime.events.boxes import Setpoint as Setpoint
from skerry_runtime.events.boxes import Setpoints as Setpoints
from skerry_runtime.events.boxes import SiteState as SiteState
from skerry_runtime.events.boxes import Telemetry as Telemetry
from skerry_runtime.events.forecasts import Curve as Curve
from skerry_runtime.events.forecasts import Forecast as Forecast
from skerry_runtime.events.forecasts import WeatherForecast as WeatherForecast
from skerry_runtime.events.forecasts import WeatherHour as WeatherHour
from skerry_runtime.events.grid import DerivedLights as DerivedLights
from skerry_runtime.events.imbalances import Account as Account
from skerry_runtime.events.imbalances import BalanceGroup as BalanceGroup
from skerry_runtime.events.imbalances import ImbalancePrice as ImbalancePrice
from skerry_runtime.events.imbalances import ImbalancePrices as ImbalancePrices
from skerry_runtime.events.imbalances import Imbalances as Imbalances
from skerry_runtime.events.imbalances import Turnover as Turnover
from skerry_runtime.events.lights import FlexibilityRequest as FlexibilityRequest
from skerry_runtime.events.lights import FlexibilityRequests as FlexibilityRequests
from skerry_runtime.events.lights import GridState as GridState
from skerry_runtime.events.lights import Light as Light
from skerry_runtime.events.metering import BehaviourChange as BehaviourChange
from skerry_runtime.events.metering import MeterRun as MeterRun
from skerry_runtime.events.metering import PortfolioRevision as PortfolioRevision
from skerry_runtime.events.metering import Readings as Readings
from skerry_runtime.events.metering import Segments as Segments
from skerry_runtime.events.metering import SiteSegment as SiteSegment
from skerry_runtime.events.orders import BlockBid as BlockBid
from skerry_runtime.events.orders import ClearingPrices as ClearingPrices
from skerry_runtime.events.orders import CurveBid as CurveBid
from skerry_runtime.events.orders import DayAheadBid as DayAheadBid
from skerry_runtime.events.orders import FlexibleBid as FlexibleBid
from skerry_runtime.events.orders import IntradayOrder as IntradayOrder
from skerry_runtime.events.orders import IntradayOrders as IntradayOrders
from skerry_runtime.events.orders import OrderState as OrderState
from skerry_runtime.events.orders import OrderStates as OrderStates
from skerry_runtime.events.orders import Quotes as Quotes
from skerry_runtime.events.orders import Trade as Trade
from skerry_runtime.events.orders import Trades as Trades
from skerry_runtime.events.plans import Allocation as Allocation
from skerry_runtime.events.plans import Flexibility as Flexibility
from skerry_runtime.events.plans import GeneratorRun as GeneratorRun
from skerry_runtime.events.plans import PoolFlexibility as PoolFlexibility
from skerry_runtime.events.plans import Schedule as Schedule
from skerry_runtime.events.system import DeadLetter as DeadLetter
from skerry_runtime.events.system import Tick as Tick
from skerry_runtime.events.trading import Bid as Bid
from skerry_runtime.events.trading import Position as Position
from skerry_runtime.events.trading import Price as Price
from skerry_runtime.events.trading import Prices as Prices
from skerry_runtime.topics import TOPICS as TOPICS
from skerry_runtime.topics import Event as Event
from skerry_runtime.topics import day_key as day_key
