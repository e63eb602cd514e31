"""Frozen soil in uniaxial compression, GOST 12248.9-2020."""

from soilrig.methods.base import Method
from soilrig.methods.frozen import audit, plan, process, sim, template
from soilrig.methods.frozen.sheet import Sheet
from soilrig.text import Text

METHOD = Method(
    name="frozen-uniaxial",
    title=Text("Frozen soil in uniaxial compression", "Одноосное сжатие мёрзлого грунта"),
    standard=Text("GOST 12248.9-2020", "ГОСТ 12248.9-2020"),
    sheet=Sheet,
    schemes=("creep", "fast", "viscosity"),
    template=template.template,
    process=process.process,
    plan=plan.plan,
    simulate=sim.simulate,
    audit=audit.audit,
)
