"""The designs of the four families, by name; docs/velev-pipe.md says how to read one.

The standard sets are drawn from a random sample of the design space, by formula size and by MiniSat's
effort with its default options. Restart policies were never compared in choosing them.
"""

from .design import Design


def designs(*, buggy: bool, large: bool) -> list[Design]:
    """The designs of one family, in a fixed order. The large ones come in rising size."""
    correct, faulty = (_LARGE, _LARGE_BUGGY) if large else (_STANDARD, _STANDARD_BUGGY)
    return [Design.from_name(name) for name in (faulty if buggy else correct).split()]


_STANDARD = """
    1pipe-s1-x1m3-f1_2_3_4-r0-pn-albisj
    1pipe-s1-x1m4-f1_2_3_4_5-r0-pd-albist
    1pipe-s1-x2m1-f2_3-r1-pt-albisjt
    1pipe-s1-x2m2-f3_4-r3-pt-albisjt
    1pipe-s1-x2m3-f3_4_5-r1-pd-albisjt
    1pipe-s1-x2m4-f2_3_4_5_6-r2-pt-albs
    1pipe-s1-x2m4-f2_5-r1-pn-albis
    1pipe-s1-x3m1-f3_4-r3-pd-albisjt
    1pipe-s1-x3m1-f3_4-r3-pd-albsjt
    1pipe-s1-x3m2-f3_4_5-r2-pt-albsj
    1pipe-s1-x3m2-f4-r4-pd-albisj
    1pipe-s1-x3m3-f3_4_5_6-r2-pd-albist
    1pipe-s1-x3m3-f3_4_5_6-r4-pd-albst
    1pipe-s1-x3m3-f3_4_5_6-r4-pt-albsjt
    1pipe-s1-x3m3-f3_4_5_6-r5-pn-albsj
    1pipe-s1-x3m4-f3_4_5_6_7-r2-pn-albisj
    1pipe-s1-x3m4-f3_4_5_6_7-r4-pt-albis
    1pipe-s1-x3m4-f3_5_6_7-r3-pn-albisjt
    1pipe-s1-x4m1-f5-r3-pn-albsjt
    1pipe-s1-x4m1-f5-r4-pd-albisj
    1pipe-s1-x4m2-f4_5_6-r5-pd-albisjt
    1pipe-s1-x4m3-f4_5_6_7-r5-pt-albisj
    1pipe-s1-x4m3-f4_5_7-r6-pd-albis
    1pipe-s1-x4m4-f4-r3-pn-albist
    1pipe-s1-x4m4-f4_5_6_7_8-r5-pd-albsj
    1pipe-s1-x4m4-f4_5_6_7_8-r7-pt-albisj
    2pipe-g2-x1m1-f1_2-r1-pd-albij
    2pipe-g2-x1m2-f1_2_3-r1-pd-albit
    2pipe-g2-x1m2-f1_2_3-r1-pn-albij
    2pipe-g2-x1m2-f1_2_3-r2-pd-albi
    2pipe-g2-x1m2-f1_2_3-r2-pd-albt
    2pipe-g2-x1m2-f1_2_3-r2-pn-alb
    2pipe-g2-x1m2-f3-r1-pt-albit
    2pipe-g2-x1m3-f1_2_3_4-r2-pn-albt
    2pipe-g2-x1m3-f1_2_3_4-r2-pt-alb
    2pipe-g2-x1m3-f2_3_4-r0-pd-albi
    2pipe-g2-x2m1-f2_3-r2-pn-albi
    2pipe-g2-x2m1-f2_3-r2-pt-alb
    2pipe-g2-x2m2-f2_3-r1-pd-albi
    2pipe-g2-x2m2-f2_3_4-r1-pn-albij
    2pipe-g2-x2m3-f2_3_4_5-r2-pn-alb
    2pipe-g2-x2m3-f2_3_4_5-r2-pn-albj
    2pipe-g2-x3m2-f3_5-r2-pn-albij
    2pipe-g2-x3m2-f4-r3-pd-albij
    2pipe-g2-x3m2-f4-r3-pn-albit
    2pipe-s1-x1m1-f1-r1-pd-albis
    2pipe-s1-x1m1-f1_2-r0-pn-albs
    2pipe-s1-x1m1-f1_2-r1-pd-albsj
    2pipe-s1-x1m1-f2-r1-pn-albis
    2pipe-s1-x1m2-f1_2-r0-pn-alb
    2pipe-s1-x1m2-f1_2_3-r0-pn-albit
    2pipe-s1-x1m2-f2-r2-pd-albt
    2pipe-s1-x1m3-f1_2_3_4-r2-pt-albit
    2pipe-s1-x2m1-f2-r1-pn-albij
    2pipe-s1-x2m2-f2_3_4-r1-pn-albj
    2pipe-s1-x2m2-f3_4-r1-pd-albjt
    2pipe-s1-x3m1-f4-r2-pd-albj
    2pipe-s1-x3m2-f3-r3-pn-albij
    2pipe-s1-x3m2-f3_4_5-r3-pt-alb
    2pipe-s2-x1m1-f1_2-r0-pd-albi
    2pipe-s2-x1m2-f1_2_3-r2-pd-alb
    2pipe-s2-x1m3-f1_2_3_4-r2-pd-albi
    2pipe-s2-x1m3-f2_3_4-r3-pn-albi
    2pipe-s2-x1m3-f4-r2-pn-albit
    2pipe-s2-x2m1-f2_3-r1-pn-alb
    2pipe-s2-x2m1-f2_3-r1-pt-albi
    2pipe-s2-x2m2-f2_3_4-r2-pn-albj
    2pipe-s2-x2m2-f3_4-r3-pd-albi
    2pipe-s2-x2m3-f2-r4-pd-albj
    2pipe-s2-x3m1-f3_4-r2-pn-albi
    2pipe-s2-x3m2-f3_4_5-r2-pn-albi
    2pipe-s2-x3m3-f3_4_5_6-r5-pn-albi
    3pipe-g3-x1m1-f1-r1-pd-alb
    3pipe-g3-x1m1-f1_2-r0-pd-albi
    3pipe-g3-x1m1-f1_2-r0-pn-alb
    3pipe-g3-x1m1-f1_2-r0-pn-albi
    3pipe-g3-x1m1-f1_2-r1-pn-alb
    3pipe-g3-x1m1-f1_2-r1-pn-albi
    3pipe-g3-x2m1-f2_3-r2-pn-alb
    3pipe-s1-x1m1-f1_2-r0-pn-alb
"""

_STANDARD_BUGGY = """
    2pipe-s2-x1m2-f1_2_3-r2-pt-albi-no-bypass
    2pipe-g2-x3m3-f5-r5-pn-albit-no-bypass
    1pipe-s1-x3m4-f5-r3-pt-albs-no-bypass
    2pipe-s2-x2m1-f2_3-r2-pt-alb-no-bypass
    1pipe-s1-x4m4-f4_5_6_7_8-r3-pn-albisjt-bypass-priority
    2pipe-s1-x2m3-f2_3_4_5-r2-pt-albt-bypass-priority
    1pipe-s1-x3m1-f3_4-r3-pt-albsjt-bypass-priority
    2pipe-s2-x1m2-f1_2_3-r2-pt-alb-bypass-priority
    2pipe-s2-x3m1-f3_4-r2-pn-albi-bypass-lane-order
    2pipe-g2-x3m3-f3_4_5_6-r4-pn-albit-bypass-lane-order
    2pipe-g2-x2m2-f2_3-r1-pn-alb-bypass-lane-order
    2pipe-s2-x3m3-f3_4_5_6-r4-pn-albi-bypass-lane-order
    1pipe-s1-x4m2-f4_5_6-r3-pt-albis-bypass-invalid
    1pipe-s1-x4m3-f5_7-r5-pd-albisj-bypass-invalid
    2pipe-g2-x3m1-f3_4-r3-pn-albjt-bypass-invalid
    2pipe-s1-x1m3-f1_3-r3-pd-alb-bypass-invalid
    2pipe-s1-x2m2-f2_3_4-r1-pn-albj-bypass-non-writer
    2pipe-g2-x2m2-f2_3_4-r3-pd-albt-bypass-non-writer
    2pipe-g2-x3m3-f3_4_5_6-r2-pn-albit-bypass-non-writer
    2pipe-g2-x2m1-f2_3-r2-pt-albi-bypass-non-writer
    1pipe-s1-x4m4-f4_5_6_7_8-r7-pt-albisj-no-write-through
    2pipe-s1-x1m1-f2-r1-pn-albis-no-write-through
    2pipe-s1-x1m3-f1_2_3_4-r2-pt-albit-no-write-through
    2pipe-s1-x1m2-f1_2-r0-pn-alb-no-write-through
    2pipe-g2-x1m2-f1_2_3-r2-pd-albjt-write-back-order
    2pipe-s1-x1m2-f1_2_3-r0-pn-albij-write-back-order
    2pipe-s1-x1m1-f1-r0-pn-albij-write-back-order
    2pipe-g2-x1m2-f1-r1-pt-albi-write-back-order
    2pipe-s1-x2m3-f2_3_4_5-r3-pn-albi-short-load-stall
    2pipe-s1-x1m2-f1_2_3-r0-pn-albit-short-load-stall
    2pipe-g2-x1m3-f3_4-r1-pn-albi-short-load-stall
    2pipe-g2-x1m3-f1_2_3_4-r2-pn-albt-short-load-stall
    2pipe-g2-x2m3-f4_5-r1-pt-albt-no-alu-interlock
    1pipe-s1-x4m3-f4_5_7-r6-pd-albis-no-alu-interlock
    2pipe-s2-x1m2-f2_3-r0-pd-albt-no-alu-interlock
    2pipe-s2-x2m3-f2-r4-pd-albj-no-alu-interlock
    2pipe-s1-x3m2-f3-r3-pn-albij-no-group-interlock
    2pipe-s1-x2m3-f2_3_4_5-r2-pd-albj-no-group-interlock
    2pipe-s1-x1m3-f1_2_3_4-r1-pt-albi-no-group-interlock
    2pipe-s1-x1m1-f1_2-r1-pd-albsj-no-group-interlock
    1pipe-s1-x3m2-f3_4_5-r2-pt-albsj-no-store-interlock
    2pipe-g2-x1m1-f1_2-r1-pn-albs-no-store-interlock
    1pipe-s1-x4m3-f6-r3-pn-albisj-no-store-interlock
    1pipe-s1-x4m3-f5-r5-pd-albsj-no-store-interlock
    2pipe-s2-x1m1-f2-r0-pn-albs-store-order
    2pipe-s2-x1m1-f2-r1-pn-albs-store-order
    2pipe-g2-x1m1-f2-r0-pn-albs-store-order
    2pipe-s2-x1m1-f1_2-r1-pn-albs-store-order
    1pipe-s1-x2m2-f2_3_4-r2-pn-albisjt-store-invalid
    1pipe-s1-x3m4-f3_4_5_6_7-r5-pn-albisjt-store-invalid
    1pipe-s1-x4m2-f4_5_6-r5-pn-albisjt-store-invalid
    1pipe-s1-x2m4-f2_3_4-r3-pn-albist-store-invalid
    2pipe-s1-x2m1-f2_3-r1-pn-albs-no-decode-squash
    2pipe-g2-x1m2-f1_2_3-r0-pd-albi-no-decode-squash
    3pipe-g3-x1m1-f1_2-r0-pn-alb-no-decode-squash
    2pipe-s1-x1m3-f1_2_3_4-r2-pn-albj-no-decode-squash
    2pipe-s2-x1m2-f1_2_3-r2-pd-alb-no-issue-squash
    1pipe-s1-x3m2-f3_4_5-r2-pn-albsj-no-issue-squash
    2pipe-g2-x1m3-f2_3_4-r0-pd-albi-no-issue-squash
    2pipe-g2-x1m3-f1_2_3_4-r0-pn-albjt-no-issue-squash
    2pipe-s2-x3m2-f3_4_5-r2-pn-albi-no-group-squash
    2pipe-s1-x1m1-f1_2-r0-pn-albsj-no-group-squash
    2pipe-s2-x1m3-f1_2_3_4-r0-pn-albij-no-group-squash
    2pipe-s1-x2m1-f2_3-r1-pn-albij-no-group-squash
    2pipe-s1-x3m1-f4-r2-pd-albj-stall-skips
    2pipe-s1-x1m1-f1_2-r0-pn-albi-stall-skips
    2pipe-s2-x2m2-f3_4-r3-pd-albi-stall-skips
    2pipe-g2-x3m2-f3_4-r4-pn-albt-stall-skips
    2pipe-s2-x1m1-f1_2-r1-pt-alb-target-unchecked
    1pipe-s1-x3m1-f3-r3-pt-albisj-target-unchecked
    1pipe-s1-x3m4-f3_4_5_6_7-r4-pt-albis-target-unchecked
    1pipe-s1-x4m2-f4_5-r3-pt-albis-target-unchecked
    2pipe-s1-x1m3-f1_2_3_4-r2-pd-albjt-no-fall-through
    2pipe-s1-x2m1-f2_3-r1-pd-alb-no-fall-through
    1pipe-s1-x2m4-f2_3_4_5_6-r4-pt-albs-no-fall-through
    2pipe-g2-x1m1-f2-r1-pd-albi-no-fall-through
    2pipe-s2-x1m2-f1_2_3-r0-pn-albijt-trap-commits
    1pipe-s1-x4m3-f5-r6-pd-albisjt-trap-commits
    1pipe-s1-x4m1-f4_5-r4-pd-albisjt-trap-commits
    2pipe-s1-x1m1-f1-r0-pn-albit-trap-commits
"""

_LARGE = """
    2pipe-s2-x1m1-f1_2-r1-pn-albis
    2pipe-s2-x1m1-f1_2-r1-pd-albisjt
    4pipe-g4-x2m1-f2_3-r1-pn-albi
    5pipe-g5-x1m2-f1_2_3-r1-pn-albi
    3pipe-s3-x2m2-f2_3_4-r2-pd-albijt
    4pipe-s4-x1m1-f1_2-r1-pn-albi
    6pipe-g6-x2m2-f2_3_4-r2-pn-albi
    7pipe-g7-x1m4-f1_2_3_4_5-r0-pd-albi
"""

_LARGE_BUGGY = """
    2pipe-s2-x1m1-f1_2-r1-pn-albis-store-order
    2pipe-s2-x1m1-f1_2-r1-pd-albisjt-trap-commits
    4pipe-g4-x2m1-f2_3-r1-pn-albi-no-group-squash
    5pipe-g5-x1m2-f1_2_3-r1-pn-albi-bypass-priority
    3pipe-s3-x2m2-f2_3_4-r2-pd-albijt-no-issue-squash
    4pipe-s4-x1m1-f1_2-r1-pn-albi-no-group-interlock
    6pipe-g6-x2m2-f2_3_4-r2-pn-albi-short-load-stall
    7pipe-g7-x1m4-f1_2_3_4_5-r0-pd-albi-bypass-lane-order
"""
