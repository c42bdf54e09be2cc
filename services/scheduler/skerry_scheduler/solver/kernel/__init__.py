"""The compiled part of the solver: one site at a time, at given prices.

Kernels count in kWh and in prices per MWh, so a cost of 1000 is one unit of money.
"""
