"""Run methods, store and report their results, and guard against regressions."""

import importlib
from typing import TYPE_CHECKING, Any

from .benchmarking import bench, run_campaign
from .campaigns.campaign import Campaign, Variant
from .campaigns.campaign_file import read_campaign
from .certificates.files import check_certificate
from .reports.maps import plot_solution
from .reports.study import write_study
from .solving import solve
from .studies.running import scenarios
from .studies.study import Scenario, Study

if TYPE_CHECKING:
    from .analysis.results import load_results
    from .archives.packing import archive
    from .archives.verifying import Verification, verify
    from .experiments.ablation import ablation_experiment
    from .experiments.factorial import Factorial, factorial_experiment, read_factorial
    from .formulation import Model, build_model, export_model
    from .gate.baseline import save_baseline
    from .gate.regression import Comparison, assert_no_regression, regress
    from .reports.formats import report, write_plots, write_report
    from .tuning.trials import Tuning, tune

__all__ = [
    "Campaign",
    "Comparison",
    "Factorial",
    "Model",
    "Scenario",
    "Study",
    "Tuning",
    "Variant",
    "Verification",
    "ablation_experiment",
    "archive",
    "assert_no_regression",
    "bench",
    "build_model",
    "check_certificate",
    "export_model",
    "factorial_experiment",
    "load_results",
    "plot_solution",
    "read_campaign",
    "read_factorial",
    "regress",
    "report",
    "run_campaign",
    "save_baseline",
    "scenarios",
    "solve",
    "tune",
    "verify",
    "write_plots",
    "write_report",
    "write_study",
]
_HEAVY = {
    "analysis.results": "load_results",
    "archives.packing": "archive",
    "archives.verifying": "Verification verify",
    "experiments.ablation": "ablation_experiment",
    "experiments.factorial": "Factorial factorial_experiment read_factorial",
    "formulation": "Model build_model export_model",
    "gate.baseline": "save_baseline",
    "gate.regression": "Comparison assert_no_regression regress",
    "reports.formats": "report write_plots write_report",
    "tuning.trials": "Tuning tune",
}


def __getattr__(name: str) -> Any:
    """These are imported on first use, so that the command line starts at once."""
    for module in (module for module, names in _HEAVY.items() if name in names.split()):
        return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
