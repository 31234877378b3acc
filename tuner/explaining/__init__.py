"""Why a winner wins: its steps from the baseline, each parameter's effect, its schedule, and where it fades."""
