"""Blocks: small matrices that compiled code keeps in vector registers.

Numba vectorises only loops that it can prove safe and long, and ours are a few cards long. A block
is a few LLVM vectors instead, which LLVM cuts to whatever width the processor has. Its *shape* is a
pair of tuples, such as ((0, 1), (0, 1, 2)) for 2 x 3, since Numba knows a tuple's length when it
compiles. In `+`, `-`, `*` and `/`, a number or a single row is repeated to fit, as in NumPy.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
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


def _vector(dtype: Any, lanes: int) -> ir.VectorType:
    return ir.VectorType(ir.FloatType() if dtype == types.float32 else ir.DoubleType(), lanes)


class Block(types.Type):
    """The type of a small table in vector registers.

    LLVM takes a vector apart number by number unless its length is a power of two. So rows are held
    in *runs* of 1, 2, 4, ..., or one by one with spare lanes if they are of another length.
    """

    def __init__(self, dtype: Any, rows: int, columns: int) -> None:
        self.dtype, self.rows, self.columns = dtype, rows, columns
        self.row_lanes = 1 << (columns - 1).bit_length()
        by_bits = [1 << bit for bit in reversed(range(rows.bit_length())) if rows >> bit & 1]
        self.runs = by_bits if self.row_lanes == columns else [1] * rows
        super().__init__(f"Block({dtype}, {rows}, {columns})")

    @property
    def row(self) -> "Block":
        return Block(self.dtype, 1, self.columns)


@register_model(Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block: Block) -> None:
        runs = [_vector(block.dtype, rows * block.row_lanes) for rows in block.runs]
        super().__init__(manager, block, ir.LiteralStructType(runs))


def _picked(builder: Any, vector: Any, lanes: Iterable[int]) -> Any:
    """Returns those lanes of the vector. A lane past the vector's end is 0."""
    mask = [min(lane, vector.type.count) for lane in lanes]
    return builder.shuffle_vector(vector, vector.type(None), ir.VectorType(_INDEX, len(mask))(mask))


def _runs(context: Any, builder: Any, value: Any, kind: Any, block: Block) -> list[Any]:
    """Returns a number, a row or a block, as vectors like `block`'s."""
    if isinstance(kind, Block) and kind.rows == block.rows:
        return [builder.extract_value(value, run) for run in range(len(block.runs))]
    if isinstance(kind, Block):
        row = builder.extract_value(value, 0)
        return [_picked(builder, row, [*range(block.row_lanes)] * rows) for rows in block.runs]
    number = context.cast(builder, value, kind, block.dtype)
    single = builder.insert_element(_vector(block.dtype, 1)(None), number, _INDEX(0))
    return [_picked(builder, single, [0] * rows * block.row_lanes) for rows in block.runs]


def _converted(builder: Any, vector: Any, dtype: Any) -> Any:
    if vector.type == (wanted := _vector(dtype, vector.type.count)):
        return vector
    return (builder.fpext if dtype == types.float64 else builder.fptrunc)(vector, wanted)


def _places(context: Any, builder: Any, signature: Any, values: Any, block: Block) -> Iterator[Any]:
    """Yields the address of each run of block `values[1]`, in the contiguous array `values[0]`."""
    table, index = (
        signature.args[0],
        context.cast(builder, values[1], signature.args[1], types.intp),
    )
    data = context.make_array(table)(context, builder, values[0]).data
    place = builder.gep(data, [builder.mul(index, index.type(block.rows * block.columns))], True)
    for rows in block.runs:
        yield builder.bitcast(place, _vector(table.dtype, rows * block.columns).as_pointer())
        place = builder.gep(place, [index.type(rows * block.columns)], inbounds=True)


@intrinsic
def load(typing: Any, table: Any, index: Any, shape: Any, like: Any) -> Any:
    """Loads block number `index` of the array `table`, in the precision of the array `like`."""
    block = Block(like.dtype, len(shape[0]), len(shape[1]))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places, runs = _places(context, builder, signature, values, block), []
        for rows, place in zip(block.runs, places, strict=True):
            stored = _picked(builder, builder.load(place, align=4), range(rows * block.row_lanes))
            runs.append(_converted(builder, stored, block.dtype))
        return cgutils.make_anonymous_struct(builder, runs)

    return block(table, index, shape, like), emit


@intrinsic
def store(typing: Any, table: Any, index: Any, block: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for run, place in enumerate(_places(context, builder, signature, values, block)):
            vector = _converted(builder, builder.extract_value(values[2], run), table.dtype)
            lanes = range(block.runs[run] * block.columns)
            builder.store(_picked(builder, vector, lanes), place, align=4)
        return context.get_dummy_value()

    return types.none(table, index, block), emit


def _largest(*kinds: Any) -> Any:
    blocks = [kind for kind in kinds if isinstance(kind, Block)]
    return max(blocks, key=lambda block: block.rows, default=None)


def _lane_by_lane(instructions: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [
            _runs(context, builder, value, kind, signature.return_type)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        runs = [instructions(builder, *vectors) for vectors in zip(*operands, strict=True)]
        return cgutils.make_anonymous_struct(builder, runs)

    return emit


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda context: lambda left, right: _largest(left, right))
    # `contract` lets a product and a sum become one instruction.
    emit = _lane_by_lane(
        lambda builder, *both: getattr(builder, instruction)(*both, flags=["contract"])
    )
    for operands in ((Block, Block), (Block, types.Number), (types.Number, Block)):
        lower_builtin(operation, *operands)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _where_above(builder: Any, tested: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", tested, bound), then, otherwise)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return _where_above(builder, left, right, left, right)


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    return _largest(left, right)(left, right), _lane_by_lane(_greater)


@intrinsic
def where_above(typing: Any, tested: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    """Returns a block as `np.where(tested > bound, then, otherwise)` would."""
    operands = tested, bound, then, otherwise
    return _largest(*operands)(*operands), _lane_by_lane(_where_above)


def _over_rows(block: Block, combine: Callable[..., Any]) -> Any:
    def folded(builder: Any, run: Any) -> Any:
        while (half := run.type.count // 2) >= block.row_lanes:
            run = combine(builder, *(_picked(builder, run, range(n, n + half)) for n in (0, half)))
        return run

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [folded(builder, run) for run in _runs(context, builder, values[0], block, block)]
        return cgutils.make_anonymous_struct(builder, [reduce(partial(combine, builder), rows)])

    return block.row(block), emit


@intrinsic
def total(typing: Any, block: Any) -> Any:
    """Returns a row as `block.sum(axis=0)` would."""
    return _over_rows(block, lambda builder, left, right: builder.fadd(left, right))


@intrinsic
def greatest(typing: Any, block: Any) -> Any:
    """Returns a row as `block.max(axis=0)` would."""
    return _over_rows(block, _greater)


@intrinsic
def any_positive(typing: Any, row: Any) -> Any:
    """Says whether any number in a row is positive.

    The row must be as loaded, with its spare lanes still 0.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = builder.extract_value(values[0], 0)
        lanes = builder.fcmp_ordered(">", vector, vector.type(None))
        return cgutils.is_not_null(builder, builder.bitcast(lanes, ir.IntType(lanes.type.count)))

    return types.boolean(row), emit


@intrinsic
def claim(typing: Any, flags: Any, index: Any) -> Any:
    """Sets `flags[index]`, and tells the one thread that was first to."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(flags)(context, builder, values[0]).data
        one = context.get_constant(flags.dtype, 1)
        before = builder.atomic_rmw("xchg", builder.gep(data, [values[1]]), one, "monotonic")
        return cgutils.is_null(builder, before)

    return types.boolean(flags, index), emit
