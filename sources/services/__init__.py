"""Exchange rates from central banks' web services, a module a publisher."""

from .banxico import BANXICO
from .bcb import BCB
from .bcrp import BCRP
from .bcu import BCU
from .ecb import ECB
from .fred import FRED

SERVICES = {service.name: service for service in (ECB, BCRP, BANXICO, BCB, BCU, FRED)}
