"""The parameters of a processor, and the faults that can be built into one."""

import re
from dataclasses import dataclass
from enum import Enum


class Prediction(Enum):
    """What fetch guesses about an instruction. The guesses are free variables, so any predictor fits."""

    NONE = "pn"  # always falls through
    DIRECTION = "pd"  # guesses whether a branch is taken, and computes its target
    TARGET = "pt"  # guesses the target too, for jumps as well


class Fault(Enum):
    """A design error. One that belongs to a single lane is built into the last lane that could have it."""

    NO_BYPASS = "the last bypass does not reach the second operand"
    BYPASS_PRIORITY = "of the last two bypassed stages, the older wins"
    BYPASS_LANE_ORDER = "within the last bypassed stage, the older lane wins"
    BYPASS_INVALID = "the last bypass ignores the valid bit"
    BYPASS_NON_WRITER = "the last bypass forwards from instructions that write no register"
    NO_WRITE_THROUGH = "decode reads the second operand before write-back"
    WRITE_BACK_ORDER = "write-back lets the older lane win"
    SHORT_LOAD_STALL = "the load-use stall ends one cycle early"
    NO_ALU_INTERLOCK = "nothing waits for an ALU result in a stage without a bypass"
    NO_GROUP_INTERLOCK = "the second operand does not wait for the lane before it"
    NO_STORE_INTERLOCK = "a store does not wait for its data"
    STORE_ORDER = "the lanes reach memory youngest first"
    STORE_INVALID = "a store ignores the valid bit"
    NO_DECODE_SQUASH = "a redirect spares a slot of the decode queue"
    NO_ISSUE_SQUASH = "a redirect spares an instruction that is being issued"
    NO_GROUP_SQUASH = "a redirect spares a younger instruction of its own group"
    STALL_SKIPS = "the PC moves past a whole group even when decode stalls"
    TARGET_UNCHECKED = "a predicted target is never compared with the real one"
    NO_FALL_THROUGH = "a branch wrongly predicted taken is not undone"
    TRAP_COMMITS = "an instruction that traps still writes its result"

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


_FAULTS = {fault.label: fault for fault in Fault}
_NAME = re.compile(
    r"(?P<width>\d+)pipe-(?P<refill>[sg])(?P<lanes>\d+)-x(?P<execute>\d+)m(?P<memory>\d+)"
    r"-f(?P<bypasses>\d+(_\d+)*)-r(?P<resolve>\d+)-(?P<prediction>p[ndt])-alb(?P<kinds>i?s?j?t?)"
    rf"(-(?P<fault>{'|'.join(_FAULTS)}))?"
)


@dataclass(frozen=True, kw_only=True)
class Design:
    """An in-order pipeline: fetch, decode, the execute stages, the memory stages, write-back.

    Stages are numbered from 0, the first execute stage. Every design has ALU operations, loads and branches.
    """

    width: int  # instructions issued in a cycle, at most
    memory_lanes: int  # how many lanes, from the first, can load and store
    execute_stages: int
    memory_stages: int
    bypasses: tuple[int, ...]  # the stages that forward to stage 0; decode stalls for the others
    resolve_stage: int  # where branches, jumps and traps redirect fetch
    prediction: Prediction = Prediction.NONE
    sliding: bool = True  # whether decode refills slot by slot, or only once its whole group has issued
    immediates: bool = False
    stores: bool = False
    jumps: bool = False
    traps: bool = False
    fault: Fault | None = None

    def __post_init__(self) -> None:
        results = range(self.execute_stages, self.write_stage + 1)
        rules = {
            "there must be an execute and a memory stage": min(self.execute_stages, self.memory_stages) > 0,
            "memory_lanes must be from 1 to width": 1 <= self.memory_lanes <= self.width,
            "without sliding, every lane must be a memory lane": self.sliding
            or self.memory_lanes == self.width,
            "bypasses must be stages after execute, in rising order": bool(self.bypasses)
            and list(self.bypasses) == [stage for stage in results if stage in self.bypasses],
            "resolve_stage must be the last execute stage or a memory stage": self.resolve_stage + 1
            in results,
        }
        for rule, holds in rules.items():
            if not holds:
                raise ValueError(f"design {self.name}: {rule}")
        if self.fault is not None and not self.admits(self.fault):
            raise ValueError(f"design {self.name}: it lacks the part that this fault breaks; choose another")

    @staticmethod
    def from_name(name: str) -> "Design":
        """The inverse of `name`."""
        match = _NAME.fullmatch(name)
        if match is None:
            raise ValueError(
                f'"{name}" is not the name of a design; write it like 2pipe-s2-x1m1-f1_2-r1-pn-alb'
            )
        return Design(
            width=int(match["width"]),
            memory_lanes=int(match["lanes"]),
            execute_stages=int(match["execute"]),
            memory_stages=int(match["memory"]),
            bypasses=tuple(map(int, match["bypasses"].split("_"))),
            resolve_stage=int(match["resolve"]),
            prediction=Prediction(match["prediction"]),
            sliding=match["refill"] == "s",
            immediates="i" in match["kinds"],
            stores="s" in match["kinds"],
            jumps="j" in match["kinds"],
            traps="t" in match["kinds"],
            fault=_FAULTS.get(match["fault"]),
        )

    @property
    def write_stage(self) -> int:
        return self.execute_stages + self.memory_stages

    def admits(self, fault: Fault) -> bool:
        """Whether the design has the part that `fault` breaks."""
        needs = {
            Fault.BYPASS_PRIORITY: len(self.bypasses) > 1,
            Fault.BYPASS_LANE_ORDER: self.width > 1,
            Fault.WRITE_BACK_ORDER: self.width > 1,
            Fault.NO_ALU_INTERLOCK: len(self.bypasses) < self.write_stage,
            Fault.NO_GROUP_INTERLOCK: self.width > 1,
            Fault.NO_STORE_INTERLOCK: self.stores,
            Fault.STORE_ORDER: self.stores and self.memory_lanes > 1,
            Fault.STORE_INVALID: self.stores,
            Fault.NO_GROUP_SQUASH: self.width > 1,
            Fault.TARGET_UNCHECKED: self.prediction is Prediction.TARGET,
            Fault.NO_FALL_THROUGH: self.prediction is not Prediction.NONE,
            Fault.TRAP_COMMITS: self.traps,
        }
        return needs.get(fault, True)

    @property
    def name(self) -> str:
        parts = [
            f"{self.width}pipe",
            f"{'s' if self.sliding else 'g'}{self.memory_lanes}",
            f"x{self.execute_stages}m{self.memory_stages}",
            "f" + "_".join(map(str, self.bypasses)),
            f"r{self.resolve_stage}",
            self.prediction.value,
            "".join(kind[0] for kind in self._instruction_kinds()),
        ]
        return "-".join(parts + ([self.fault.label] if self.fault else []))

    def describe(self) -> str:
        parts = [
            f"{self.width}-wide {self.write_stage + 3}-stage pipeline",
            f"instructions: {', '.join(self._instruction_kinds())}",
            f"memory lanes: {self.memory_lanes}",
            f"refill: {'sliding' if self.sliding else 'by group'}",
            f"execute stages: {self.execute_stages}",
            f"bypassed stages: {', '.join(map(str, self.bypasses))}",
            f"resolve stage: {self.resolve_stage}",
            f"prediction: {self.prediction.name.lower()}",
            f"fault: {self.fault.value}" if self.fault else "correct",
            "generated in Velev's manner, not his files",
        ]
        return "; ".join(parts)

    def _instruction_kinds(self) -> list[str]:
        optional = {
            "immediate": self.immediates,
            "store": self.stores,
            "jump": self.jumps,
            "trap": self.traps,
        }
        return ["alu", "load", "branch", *(kind for kind, present in optional.items() if present)]
