"""Bids plans on the day-ahead market, trades their gaps intraday, and follows the position."""
