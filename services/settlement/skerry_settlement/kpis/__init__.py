"""KPIs of a community, from its meters. docs/kpis.md has the formulas."""
