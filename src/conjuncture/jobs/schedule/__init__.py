"""When a result goes out. Nothing here reads the database or the clock.

`decision.py` has the rules that all schedules share. To add a kind of schedule, subclass
`base.Schedule` as `embargo.py` and `calendar.py` do, give it a setting in `PublicationSettings`,
and return it from `PublicationSettings.timing`.
"""
