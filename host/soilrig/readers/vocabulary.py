"""The headers that are understood without [columns], in English and in the Russian of the standards' journals.

A header may stand under several quantities: its unit tells which. Each quantity's own name is understood too.
"""

HEADERS: dict[str, str] = {
    "time": """elapsed, elapsed time, time elapsed, test time, total time, time since start, time since start of test,
        clock, clock time, time of day, timestamp, time stamp, datetime, date time, date and time,
        время, время испытания, время опыта, время от начала опыта, время от начала испытания, время с начала опыта,
        время с начала испытания, время отсчета, время снятия отсчета, время снятия отсчетов, текущее время,
        продолжительность, продолжительность испытания, дата время, дата и время""",
    "date": "дата, дата испытания",
    "stage": "этап, стадия, этап испытания, стадия испытания",
    "step": """step no, step number, load step, ступень, номер ступени, no ступени, ступень нагружения,
        ступень нагрузки, номер ступени нагружения, номер ступени нагрузки""",
    "axial_force": """axial load, vertical load, vertical force, normal load, normal force, load, force, load cell,
        deviator load, deviator force, вертикальная нагрузка, осевая нагрузка, нормальная нагрузка, нагрузка,
        нагрузка на образец, вертикальная нагрузка на образец, вертикальная сила, осевая сила, нормальная сила, сила,
        вертикальное усилие, осевое усилие, нормальное усилие, усилие""",
    "axial_stress": """vertical stress, normal stress, vertical pressure, normal pressure, vertical load, normal load,
        вертикальное напряжение, осевое напряжение, нормальное напряжение, напряжение, вертикальное давление,
        осевое давление, нормальное давление, давление на образец, вертикальное давление на образец,
        вертикальная нагрузка, осевая нагрузка, нормальная нагрузка, нагрузка""",
    "axial_displacement": """vertical displacement, normal displacement, axial deformation, vertical deformation,
        axial disp, vertical disp, displacement, deformation, settlement, вертикальная деформация, осевая деформация,
        продольная деформация, деформация, деформация образца, вертикальная деформация образца,
        абсолютная вертикальная деформация, абсолютная деформация, абсолютная продольная деформация,
        вертикальное перемещение, осевое перемещение, перемещение, осадка, осадка образца""",
    "axial_strain": """vertical strain, strain, axial deformation, vertical deformation, вертикальная деформация,
        осевая деформация, продольная деформация, деформация, относительная вертикальная деформация,
        относительная осевая деформация, относительная продольная деформация, относительная деформация""",
    "deviator_stress": "deviator, deviatoric stress, девиатор, девиатор напряжений, девиаторное напряжение",
    "cell_pressure": """confining pressure, confining stress, radial pressure, radial stress, chamber pressure,
        давление в камере, всестороннее давление, всестороннее давление в камере, боковое давление,
        камерное давление""",
    "back_pressure": "backpressure, противодавление, обратное давление",
    "pore_pressure": """pore water pressure, porewater pressure, pwp, поровое давление, давление в поровой жидкости,
        давление поровой жидкости, давление поровой воды""",
    "volume_change": """volume, vol change, change in volume, change of volume, изменение объема,
        изменение объема образца, объемная деформация, абсолютная объемная деформация, объем""",
    "volumetric_strain": """volume strain, vol strain, volume change, объемная деформация,
        относительная объемная деформация, изменение объема""",
    "diameter_change": """change in diameter, change of diameter, изменение диаметра, приращение диаметра,
        поперечная деформация, абсолютная поперечная деформация""",
    "shear_force": """shear load, horizontal load, horizontal force, горизонтальная нагрузка, касательная нагрузка,
        сдвигающая нагрузка, срезающая нагрузка, сдвигающая сила, горизонтальная сила, касательная сила,
        сдвигающее усилие, горизонтальное усилие, касательное усилие, срезающее усилие, усилие сдвига""",
    "shear_stress": """касательное напряжение, сдвигающее напряжение, напряжение сдвига, касательная нагрузка,
        сдвигающая нагрузка, сопротивление сдвигу, сопротивление срезу""",
    "shear_displacement": """horizontal displacement, horizontal deformation, shear deformation, shear disp,
        horizontal disp, горизонтальное перемещение, горизонтальная деформация, горизонтальное смещение,
        деформация сдвига, сдвиговая деформация, деформация среза, абсолютная деформация сдвига,
        перемещение сдвига""",
    "shear_strain": """деформация сдвига, сдвиговая деформация, относительная деформация сдвига,
        относительная сдвиговая деформация, относительный сдвиг""",
    "temperature": "temp, температура, температура испытания, температура образца, температура грунта",
    "from": "от, влажность от",
    "to": "до, влажность до",
    "count": "number, frequency, количество, число, частота, число проб, количество проб, число случаев",
    "moisture": "water content, moisture content, w, влажность, среднесменная влажность",
}

# What the axial quantities are called in a shear box.
IN_A_SHEAR_BOX = {
    "axial_force": "normal_force",
    "axial_stress": "normal_stress",
    "axial_displacement": "vertical_displacement",
}

# Other names of the stages that processing looks for.
STAGES = {
    "shearing": "shear",
    "сдвиг": "shear",
    "срез": "shear",
    "разрушение": "shear",
    "девиаторное нагружение": "shear",
    "консолидация": "consolidation",
    "уплотнение": "consolidation",
}
