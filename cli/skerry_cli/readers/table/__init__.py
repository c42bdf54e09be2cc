"""The general table reader.

`finding` locates the header and the rows, `roles` says what each column is for, `timeline` gives
each row its interval in UTC, and `meaning` gives each column of numbers its kind and unit. A known
publisher's entry in `layouts` only supplies what its files leave unsaid.
"""
