"""The PIO programs. A block holds 32 instructions: `steps` fits beside `quadrature`, or beside both the others."""

# The assembler supplies the names that these functions use.
# ruff: noqa: F821
# mypy: ignore-errors

from rp2 import PIO, asm_pio

STEP_CYCLES = 96


@asm_pio(sideset_init=PIO.OUT_LOW)
def steps():
    """Makes as many steps as the newest word says. The clock divider sets their rate, and can change at any time."""
    label("idle")
    pull(block).side(0)
    wrap_target()
    mov(x, osr).side(0)[15]
    wait(0, pin, 0).side(0)[15]  # the stop button
    jmp(pin, "idle").side(0)[15]  # the limit switch ahead
    jmp(x_dec, "step").side(0)[15]
    jmp("idle").side(0)
    label("step")
    push(noblock).side(1)[15]  # the edge and its count are one instruction, so no halt comes between them
    pull(noblock).side(1)[15]  # a new order, or else what is left of this one


@asm_pio(sideset_init=PIO.OUT_LOW, fifo_join=PIO.JOIN_RX)
def hx711():
    """Y is the number of pulses less one."""
    wait(0, pin, 0).side(0)[1]
    mov(x, y).side(0)
    label("bit")
    nop().side(1)[1]
    in_(pins, 1).side(0)
    jmp(x_dec, "bit").side(0)
    push(noblock).side(0)
    wait(1, pin, 0).side(0)  # a shorted line gives one bad word, and no flood


@asm_pio(in_shiftdir=PIO.SHIFT_RIGHT, fifo_join=PIO.JOIN_RX)
def digimatic():
    """The input pin is the clock, and the jump pin the data. Y is all ones."""
    set(x, 25)
    label("bit")
    wait(1, pin, 0)[7]  # the delays outlast the ringing of a slow edge
    wait(0, pin, 0)[7]
    jmp(pin, "one")
    in_(null, 1)
    jmp("next")
    label("one")
    in_(y, 1)
    label("next")
    jmp(x_dec, "bit")
    in_(null, 6)
    push(noblock)


@asm_pio(autopush=True, fifo_join=PIO.JOIN_RX)
def quadrature():
    """X counts down the edges forwards, and Y those backwards. It must be loaded first, to end at address 31."""
    label("report")
    in_(x, 16)
    in_(y, 16)
    wrap_target()
    label("sample")
    mov(isr, invert(null))
    in_(osr, 2)
    in_(pins, 2)
    mov(osr, isr)
    mov(pc, isr)  # to 16 + 4 × the old state + the new
    label("skipped")
    irq(rel(0))
    wrap()
    for old in (0, 1, 3, 2):  # the states 0 to 3, as places in the cycle
        for new in (0, 1, 3, 2):
            turn = (new - old) % 4
            if turn & 1:
                jmp(x_dec if turn == 1 else y_dec, "report")
            else:
                jmp("skipped" if turn else "sample")
