"""What a worker may spend: seconds, or under `--iterations` counted work, so that a run repeats exactly."""

from solver.search.channel import Channel
from solver.search.options import Options

MOVES_A_SECOND = 30_000  # the exchange rate at which work is counted
CBC_CALL, BOUND_CALL = 0.2, 0.1  # the seconds that a call counts for


class Budget:
    """All amounts are in seconds, real or counted."""

    def __init__(self, options: Options, channel: Channel) -> None:
        self._channel, self._limit = channel, options.time_limit
        self._counted = 0.0
        self.repeatable = options.iterations is not None
        self.total = options.iterations / MOVES_A_SECOND if options.iterations else options.time_limit

    @property
    def now(self) -> float:
        if self._channel.seconds_left() <= 0:
            return self.total
        if not self.repeatable:
            return self._channel.elapsed()
        # A time limit beside the iterations hurries the search only once it is clear that it will end the run.
        return max(self._counted, (2 * self._channel.elapsed() / self._limit - 1) * self.total)

    @property
    def left(self) -> float:
        return max(0.0, self.total - self.now)

    def seconds(self, share: float = 1.0) -> float | None:
        """A limit for CBC: a share of what is left, or None where it must count nodes instead."""
        return None if self.repeatable else share * self.left

    def count(self, *, seconds: float = 0.0, moves: int = 0) -> None:
        """No single call counts for so much that a short run is left without moves."""
        self._counted += min(seconds, self.total / 20) + moves / MOVES_A_SECOND
