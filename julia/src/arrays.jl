# The rows of a certificate as arrays.

"The axes, and the rows with their places in them. `r` is a distance, or `:all` for pairs of sites."
function layout(reference::Certificate, observable::Symbol, r)
    by_pairs = r === :all
    r isa Integer || by_pairs || refuse("r is a distance or :all, not $(repr(r))")
    rows = filter(row -> row.key.observable == observable && (by_pairs || something(row.key.r, 0) == r), reference.rows)
    if isempty(rows)
        refuse("the certificate has no $observable$(r == 0 ? "" : " at r = $r"): ask `solve` for its observables and distances")
    end
    has_sites, has_two_times = rows[1].key.site !== nothing, rows[1].key.s !== nothing
    if by_pairs && (!has_sites || !has_two_times || haskey(reference.model, :periodic))
        refuse("r=:all needs an observable with two times, in a finite sample")
    end
    N, time_index = reference.sites, Dict(t => k for (k, t) in enumerate(reference.times))
    shape = (fill(N, has_sites + by_pairs)..., fill(length(reference.times), 1 + has_two_times)...)
    places = map(rows) do (; key)
        sites = by_pairs ? (mod(key.site + key.r, N), key.site) : has_sites ? (key.site,) : ()
        times = has_two_times ? (key.t, key.s) : (key.t,)
        CartesianIndex((sites .+ 1)..., map(t -> time_index[t], times)...)
    end
    return shape, rows, places
end

has_number(row::Row) = row.decimal ∉ ("", "undefined", "unresolved")

unknown(::Type{T}) where {T<:AbstractFloat} = T(NaN), T(Inf)
unknown(::Type{Exact}) = Exact(1, 0), Exact(1, 0)

"A float that is at least `a + b`, for `a + b ≥ 0`."
sum_above(a, b) = iszero(a) || iszero(b) || a == -b ? a + b : nextfloat(a + b)

function ball(::Type{Float64}, row::Row)
    nearest, below, above = row.doubles
    isfinite(nearest) || return nearest, Inf
    return nearest, max(sum_above(above, -nearest), sum_above(nearest, -below))
end

function ball(::Type{BigFloat}, row::Row)
    below, above = BigFloat(row.decimal, RoundDown), BigFloat(row.decimal, RoundUp)
    return BigFloat(row.decimal, RoundNearest), sum_above(BigFloat(row.radius, RoundUp), above - below)
end

function ball(::Type{Exact}, row::Row)
    fraction = read_number(row.exact)
    return fraction isa Exact ? (fraction, zero(Exact)) : (read_decimal(row.decimal), read_decimal(row.radius))
end

"""
    enclosure([T=Float64,] reference, observable; r=0) -> (; value, radius)

Two arrays of `Float64`, `BigFloat` or `Rational{BigInt}`. The true value lies within `radius` of `value`; the
radius includes the rounding to `T`. After `exact=true` the fractions are exact, with radius 0.

| | average | sample | `r=:all` |
| :-- | :-- | :-- | :-- |
| `:m`, `:xi`, `:Z` | `[t]` | `[i, t]`, for `:m` | |
| `:C`, `:G`, `:TG`, `:Cc`, `:X` | `[t, s]` | `[j, t, s]`, for the sites `j + r` and `j` | `[i, j, t, s]` |

Site `i` is taken at the later time `t`, and site `j` at `s`. `reference.times` has the time at each index: index 1
is time 0, unless `times` picked others. Where there is no number, as for `s > t`, the radius is infinite and the
value is `NaN`, or `1//0`.

    value, radius = Spinref.enclosure(BigFloat, reference, :C; r=1)
"""
function enclosure(::Type{T}, reference::Certificate, observable::Symbol; r=0) where {T}
    T in (Float64, BigFloat, Exact) || refuse("the type is Float64, BigFloat or Rational{BigInt}, not $T")
    shape, rows, places = layout(reference, observable, r)
    all(row -> isempty(row.decimal), rows) && refuse("the certificate has formulas and no numbers: see `formulas`")
    value, radius = fill.(unknown(T), Ref(shape))
    for (row, place) in zip(rows, places)
        has_number(row) && ((value[place], radius[place]) = ball(T, row))
    end
    return (; value, radius)
end

enclosure(reference::Certificate, observable::Symbol; r=0) = enclosure(Float64, reference, observable; r)

"""
    formulas(reference, observable; r=0) -> Array{String}

The formulas in `x` after `symbolic=true` or `series=K`, laid out as by [`enclosure`](@ref), and `""` where there is none.
"""
function formulas(reference::Certificate, observable::Symbol; r=0)
    shape, rows, places = layout(reference, observable, r)
    texts = fill("", shape)
    texts[places] = [row.exact for row in rows]
    return texts
end
