"""A spot exchange: the day-ahead auction, the intraday book, and the venue that hosts them."""
