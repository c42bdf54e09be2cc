"""What bills, sharing agreements, the ledger and the KPIs are made from."""
