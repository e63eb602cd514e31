from soilrig.processing import process

BAUXITE = {
    "flow_function": '{ a = 1.7, b = 2, unit = "kgf", cell_area = "65.6 cm2" }',
    "effective_friction": '"60 deg"',
    "internal_friction": '"45 deg"',
    "wall_friction": '"31 deg"',
    "bulk_density": '"1.92 t/m3"',
}


def material(**changes):
    return "[material]\n" + "".join(f"{key} = {value}\n" for key, value in (BAUXITE | changes).items() if value)


def design(flow, outlet, angle=None):
    return f'[[design]]\nflow = "{flow}"\noutlet = "{outlet}"\n' + (f'wall_angle = "{angle} deg"\n' if angle else "")


def calculate(folder, *parts):
    path = folder / "hopper.toml"
    path.write_text('method = "hopper"\n' + "".join(parts), "utf-8")
    return process(path)
