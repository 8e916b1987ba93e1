detect_alarms = None
