from .demodulator.bursts import HeardBurst as HeardBurst
from .station.reporting import station_report as station_report
from .stream import BurstStream as BurstStream
