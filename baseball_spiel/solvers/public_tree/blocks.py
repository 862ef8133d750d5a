"""Blocks: small matrices that compiled code keeps in vector registers.

Numba vectorises only loops that it can prove safe and long, and ours are a few cards long. A block
is one LLVM vector instead, which LLVM cuts to whatever width the processor has. Its *shape* is a
pair of tuples, such as ((0, 1), (0, 1, 2)) for 2 x 3, since Numba knows a tuple's length when it
compiles. In `+`, `-`, `*` and `/`, a number or a single row is repeated to fit, as in NumPy.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

Shape = tuple[tuple[int, ...], tuple[int, ...]]
_INDEX = ir.IntType(32)
intrinsic: Any = extending.intrinsic  # whose own annotations count an argument that callers omit


def shape_of(rows: int, columns: int) -> Shape:
    return tuple(range(rows)), tuple(range(columns))


class Block(types.Type):
    def __init__(self, dtype: Any, rows: int, columns: int) -> None:
        self.dtype, self.rows, self.columns = dtype, rows, columns
        super().__init__(f"Block({dtype}, {rows}, {columns})")

    @property
    def row(self) -> "Block":
        return Block(self.dtype, 1, self.columns)

    def vector(self, dtype: Any = None) -> ir.VectorType:
        element = ir.FloatType() if (dtype or self.dtype) == types.float32 else ir.DoubleType()
        return ir.VectorType(element, self.rows * self.columns)


@register_model(Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: Block) -> None:
        super().__init__(manager, block, block.vector())


def _picked(builder: Any, vector: Any, lanes: Any) -> Any:
    lanes = list(lanes)
    mask = ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, mask)


def _fitted(context: Any, builder: Any, value: Any, kind: Any, block: Block) -> Any:
    """A number, a row or a block, as a vector of `block`'s size."""
    if isinstance(kind, Block):
        return _picked(builder, value, [*range(value.type.count)] * (block.rows // kind.rows))
    number = context.cast(builder, value, kind, block.dtype)
    single = builder.insert_element(block.vector()(ir.Undefined), number, _INDEX(0))
    return _picked(builder, single, [0] * single.type.count)


def _converted(builder: Any, vector: Any, wanted: ir.VectorType) -> Any:
    if vector.type == wanted:
        return vector
    return (builder.fpext if wanted.element == ir.DoubleType() else builder.fptrunc)(vector, wanted)


def _place(context: Any, builder: Any, signature: Any, values: Any, block: Block) -> Any:
    """The address of block number `values[1]` in the contiguous array `values[0]`."""
    table, stored = signature.args[0], block.vector(signature.args[0].dtype)
    data = context.make_array(table)(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    first = builder.gep(data, [builder.mul(index, index.type(stored.count))], inbounds=True)
    return builder.bitcast(first, stored.as_pointer())


@intrinsic
def load(typing: Any, table: Any, index: Any, shape: Any, like: Any) -> Any:
    """Block number `index` of the array `table`, in the precision of the array `like`."""
    block = Block(like.dtype, len(shape[0]), len(shape[1]))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = builder.load(_place(context, builder, signature, values, block), align=4)
        return _converted(builder, stored, block.vector())

    return block(table, index, shape, like), emit


@intrinsic
def store(typing: Any, table: Any, index: Any, block: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = _converted(builder, values[2], block.vector(table.dtype))
        builder.store(stored, _place(context, builder, signature, values, block), align=4)
        return context.get_dummy_value()

    return types.none(table, index, block), emit


def _largest(*kinds: Any) -> Block | None:
    blocks = [kind for kind in kinds if isinstance(kind, Block)]
    return max(blocks, key=lambda block: block.rows, default=None)


def _lane_by_lane(instructions: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return instructions(
            builder, *(_fitted(context, builder, *each, signature.return_type) for each in operands)
        )

    return emit


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda context: lambda left, right: _largest(left, right))
    # `contract` lets a product and a sum become one instruction.
    emit = _lane_by_lane(
        lambda builder, *both: getattr(builder, instruction)(*both, "", ["contract"])
    )
    for operands in ((Block, Block), (Block, types.Number), (types.Number, Block)):
        lower_builtin(operation, *operands)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _largest(left, right)(left, right), _lane_by_lane(_greater)  # type: ignore[misc]


@intrinsic
def where_above(typing: Any, tested: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    """`np.where(tested > bound, then, otherwise)`."""

    def choose(builder: Any, *vectors: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *vectors[:2]), *vectors[2:])

    operands = tested, bound, then, otherwise
    return _largest(*operands)(*operands), _lane_by_lane(choose)  # type: ignore[misc]


def _over_rows(block: Block, combine: Callable[..., Any]) -> Any:
    def folded(builder: Any, vector: Any, rows: int) -> Any:
        if rows == 1:
            return vector
        half, width = rows // 2, rows // 2 * block.columns
        halves = (_picked(builder, vector, range(start, start + width)) for start in (0, width))
        found = folded(builder, combine(builder, *halves), half)
        if rows % 2:
            odd = _picked(builder, vector, range(2 * width, vector.type.count))
            found = combine(builder, found, odd)
        return found

    return block.row(block), lambda context, builder, _, values: folded(
        builder, values[0], block.rows
    )


@intrinsic
def total(typing: Any, block: Any) -> Any:
    """`block.sum(axis=0)`."""
    return _over_rows(block, lambda builder, left, right: builder.fadd(left, right))


@intrinsic
def greatest(typing: Any, block: Any) -> Any:
    """`block.max(axis=0)`."""
    return _over_rows(block, _greater)


@intrinsic
def any_positive(typing: Any, block: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = builder.fcmp_ordered(">", values[0], block.vector()(None))
        return cgutils.is_not_null(builder, builder.bitcast(lanes, ir.IntType(lanes.type.count)))

    return types.boolean(block), emit


@intrinsic
def claim(typing: Any, flags: Any, index: Any) -> Any:
    """Sets `flags[index]`, and tells the one thread that was first to."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(flags)(context, builder, values[0]).data
        one = context.get_constant(flags.dtype, 1)
        before = builder.atomic_rmw("xchg", builder.gep(data, [values[1]]), one, "monotonic")
        return cgutils.is_null(builder, before)

    return types.boolean(flags, index), emit
