"""When a result goes out. Nothing here reads the database or the clock.

`decision.py` has the rules that all schedules share. To add a kind of schedule, subclass
`base.Schedule` as `embargo.py` and `calendar.py` do, give it a setting in `PublicationSettings`,
return it from `PublicationSettings.timing`, and name it among the settings that exclude each
other in `settings_checks.py`. A rule that only yields dates can return a `Calendar`.
"""
