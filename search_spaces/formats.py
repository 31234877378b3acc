"""Telling a file's format by its content, since the files of other tuners go by many names."""

import re
from pathlib import Path

from solver.errors import InputError

_TOML_LINE = re.compile(r"""^[ \t]*(?:["']?version["']?[ \t]*=(?!=)|\[parameters[].])""", re.MULTILINE)
_PCS_LINE = re.compile(
    r"^[ \t]*[^\s#={\[]+(?:[ \t]+[a-z]+)?[ \t]*(?:\{[^}\n]*\}|\[[^]\n]*\])[ \t]*\[", re.MULTILINE
)
_IRACE_LINE = re.compile(r"""^[^\S\n]*[\w.]+\s+(?:"[^"]*"|'[^']*')\s""", re.MULTILINE)
_SETTING = re.compile(r"^[ \t]*([\w-]+)[ \t]*(?:=(?!=)|<-)", re.MULTILINE)
# The keys of the scenario files of ParamILS, SMAC and irace, in lower case and without "-" or "_".
_SCENARIO_KEYS = {
    "--solver": ("algo", "algoexec", "ta", "targetrunner"),
    "--space": ("paramfile", "pcsfile", "pcsfn", "parameterfile"),
    "--family": (
        "instancefile",
        "instances",
        "instanceseedfile",
        "traininstfn",
        "traininstancesdir",
        "traininstancesfile",
    ),
    "--test": (
        "testinstancefile",
        "testinstances",
        "testinstanceseedfile",
        "testinstfn",
        "testinstancesdir",
        "testinstancesfile",
    ),
    "--cutoff": ("cutoff", "cutofftime", "targetruncputimelimit", "boundmax"),
    "--time": ("wallclocklimit", "tunertimeout", "cputimelimit", "maxtime"),
    "--trials": ("runcountlimit", "maxexperiments"),
    "--objective": ("overallobj", "boundpar"),
    "--memory": ("memorylimit",),
    "--jobs": ("parallel",),
    "--out": ("outdir", "outputdir", "logfile"),
}
_OPTION_FOR = {key: option for option, keys in _SCENARIO_KEYS.items() for key in keys}


def looks_like_toml(text: str) -> bool:
    """Every TOML file of ours has a line that starts with `version =`. No line of the other formats can."""
    return bool(_TOML_LINE.search(text))


def looks_like_irace(text: str) -> bool:
    return bool(_IRACE_LINE.search(text))


def looks_like_pcs(text: str) -> bool:
    return bool(_PCS_LINE.search(text))


def refuse_scenario(text: str, path: Path) -> None:
    """Another tuner's scenario file is not read. Say which option takes the place of each of its keys."""
    keys = {key: _OPTION_FOR.get(re.sub("[-_]", "", key.lower())) for key in _SETTING.findall(text)}
    advice = [f"{option} for {key}" for key, option in keys.items() if option]
    if len(advice) > 1 and not looks_like_toml(text):
        raise InputError(
            f"{path}: this is a scenario file of SMAC, ParamILS or irace, which is not read. "
            f"Give its settings as options: {', '.join(advice)}."
        )
