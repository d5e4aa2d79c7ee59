"""The format of an instance file's clock times, so that schedules can be printed in the same format."""

from dataclasses import dataclass
from datetime import datetime, timedelta

_SECONDS_IN_A_DAY = 86_400


@dataclass(frozen=True)
class Clock:
    """A format for times that are counted in minutes after midnight.

    If the file gives dates, `day` is that midnight, and `after_date` is the character between a date and its time.
    """

    day: datetime | None = None
    has_seconds: bool = False
    has_twelve_hours: bool = False
    after_date: str = "T"

    def write(self, minutes: float, precisely: bool = False) -> str:
        """Format a time. With `precisely`, a time between whole minutes shows its seconds even if the file had none."""
        has_seconds = self.has_seconds or (precisely and round(60 * minutes) % 60 > 0)
        seconds = round(60 * minutes) if has_seconds else 60 * round(minutes)
        digits = "seconds" if has_seconds else "minutes"
        if self.day is not None:
            if seconds >= (datetime.max - self.day.replace(tzinfo=None)).total_seconds():
                return "a time after the year 9999"
            return (self.day + timedelta(seconds=seconds)).isoformat(self.after_date, digits)
        days, seconds = divmod(seconds, _SECONDS_IN_A_DAY)
        moment = (datetime.min + timedelta(seconds=seconds)).time()
        text = moment.isoformat(digits)
        if self.has_twelve_hours:
            text = f"{moment.hour % 12 or 12}{text[2:]} {'PM' if moment.hour >= 12 else 'AM'}"
        return f"{text} +{days}d" if days else text
