"""The variants of Dai, Chen, Wang, Wan and Wu, sections IV.A.3 and IV.B."""

from cases.offers import Offers
from formulations.plants.limits import configuration_limits
from formulations.plants.start_costs import transition_start_costs
from formulations.plants.transitions import configuration_logic, turbine_logic
from formulations.variant import Variant

F1 = Variant("F-1", "the hybrid model with (10) and (28)")
F2 = F1.but("F-2", "(27) in place of (10); can make illegal moves", logic=(turbine_logic,))
F3 = F1.but("F-3", "both (10) and (27)", logic=(configuration_logic, turbine_logic))
F4 = F1.but("F-4", "continuous transition variables", binary_v=False)
F5 = F1.but("F-5", "without (28); can make illegal moves", exclusion=None)
HM1 = F1.but(
    "HM-1",
    "minimum times on turbines, start costs on transitions",
    offers=Offers.TRANSITION_COSTS,
    start_costs=transition_start_costs,
)
HM2 = F1.also_called("HM-2")
HM3 = F1.but("HM-3", "continuous start-tier indicators", binary_delta=False)
HM4 = F3.also_called("HM-4")
CFBM = HM1.but(
    "CFBM",
    "minimum times on configurations, start costs on transitions",
    offers=Offers.CONFIGURATION,
    limits=configuration_limits,
)
# Not the paper's: without it, real plants' stop costs alone put CFBM's optimum below the hybrid's.
CFBM_STOPS = CFBM.but(
    "CFBM-STOPS",
    "CFBM in which a transition also pays for the turbines that it stops",
    offers=Offers.CONFIGURATION_AND_STOPS,
)

PAPER_VARIANTS = (F1, F2, F3, F4, F5, HM1, HM2, HM3, HM4, CFBM)
