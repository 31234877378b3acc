"""A multiplier whose output is fixed: satisfiable exactly when the product is composite."""

from .arithmetic import multiply
from .circuit import Circuit, constant


def encode(adder: str, product: int) -> Circuit:
    """The first variables are the two factors. Both are narrower than the product, so neither can be 1."""
    circuit, bits = Circuit(), product.bit_length()
    small, large = circuit.inputs((bits + 1) // 2), circuit.inputs(bits - 1)
    output = multiply(circuit, small, large, adder)
    for wire, wanted in zip(output, constant(product, len(output)), strict=True):
        circuit.require(-circuit.xor(wire, wanted))
    return circuit
