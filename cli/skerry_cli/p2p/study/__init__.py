"""`skerry p2p study`: the eBroker against a timetable, the central plan and the optimum."""
