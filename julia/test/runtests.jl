using Spinref, Test
using Spinref: compare, enclosure, golden, load, solve

const Exact = Rational{BigInt}

"""
The parallel heat bath at β = log 2 with whole couplings and fields, by a sum over all histories to t = 2.
Returns m[i, t] and C[i, j, t, s]. `weight` takes a history σ[i, t].
"""
function brute_force(J, θ, m0; weight=σ -> 1)
    N = length(θ)
    m, C, Z = zeros(Exact, N, 3), zeros(Exact, N, N, 3, 3), zero(Exact)
    for bits in 0:2^(3N)-1
        σ = reshape(2 * digits(bits; base=2, pad=3N) .- 1, N, 3)
        h = θ .+ J * σ[:, 1:2]
        p = weight(σ) * prod((1 .+ m0 .* σ[:, 1]) / 2) / prod(1 .+ Exact(4) .^ (-σ[:, 2:3] .* h))
        m += p * σ
        C += p * reshape(σ, N, 1, 3, 1) .* reshape(σ, 1, N, 1, 3)
        Z += p
    end
    return m / Z, C / Z
end

refusal(f) = try f(); "" catch cause; (cause::ArgumentError).msg end
quietly(f) = Base.with_logger(f, Base.NullLogger())

const decay = solve(beta=1//2, m0=1//2, tmax=6)
const m_decay = tanh(1) .^ (0:6) / 2

const J, θ, m0 = [0 1 0; -2 1 1; 1 1 0], [1, 0, -1], [1//2, -1//3, 0]
const model = (graph=J, sample_fields=θ, m0=m0, beta="log(2)", tmax=2, exact=true)
const sample = solve(; model..., distances=:all, observables=[:m, :C])
const m_sample, C_sample = brute_force(J, θ, m0)

@testset "Spinref" begin
    @testset "each type encloses the truth" begin
        truth = setprecision(() -> Exact.(tanh(big(1)) .^ (0:6) / 2), 1000)
        for (T, bits, widest) in ((Float64, 53, 1e-16), (BigFloat, 256, 1e-30), (BigFloat, 20, 1e-6), (Exact, 53, 1e-30))
            value, radius = setprecision(() -> enclosure(T, decay, :m), bits)
            @test eltype(value) == eltype(radius) == T
            @test all(abs.(Exact.(value) - truth) .<= Exact.(radius) .<= widest)
        end
        value, radius = enclosure(solve(beta=1//2, m0=1//2, tmax=6, tolerance=1e-3), :m)
        @test all(abs.(value - truth) .<= radius .<= 1.001e-3)
        @test decay.m == Float64.(big.(truth))
        @test isnan(decay.C[1, 2]) && decay.C[2, 1] ≈ tanh(1) / 4
        @test enclosure(Exact, decay, :G).radius[1, 1] == enclosure(decay, :G).radius[1, 1] == Inf
        value, radius = enclosure(golden("underflow"), :G)
        @test value[2, 1] == 0 < radius[2, 1] < floatmin()
        @test 0 < enclosure(BigFloat, golden("underflow"), :G).value[2, 1] < big"1e-800"
    end

    @testset "sites come first and count from 1, and the row feels the column" begin
        @test enclosure(Exact, sample, :m) == (value=m_sample, radius=zeros(3, 3))
        pairs = enclosure(Exact, sample, :C; r=:all).value
        @test all(pairs[:, :, t, s] == C_sample[:, :, t, s] for t in 1:3 for s in 1:t)
        @test enclosure(Exact, sample, :C; r=1).value[:, 3, 2] == [C_sample[2, 1, 3, 2], C_sample[3, 2, 3, 2], 1//0]
        @test sample.model.graph == J
        @test solve(graph=[0 1 0; 1 0 0; 0 0 0] .> 0, beta=1, tmax=0).sites == 3

        both = [1 2; 3 5]
        seen = solve(; model..., observables=:m, observe=[(1, 2, -1), (2, 0, [2, 1]), ((3, 1), 1, both)])
        weight(σ) = (σ[1, 3] == -1) * (σ[2, 1] == 1 ? 2 : 1) * both[(3 - σ[3, 2]) ÷ 2, (3 - σ[1, 2]) ÷ 2]
        @test enclosure(Exact, seen, :m).value == brute_force(J, θ, m0; weight)[1]

        ring = solve(; model..., graph=nothing, sample_bonds=[1, -2, 3], ring=true, distances=:all, observables=:C)
        C = brute_force([0 1 3; 1 0 -2; 3 -2 0], θ, m0)[2]
        @test enclosure(Exact, ring, :C; r=:all).value[:, :, 3, 2] == C[:, :, 3, 2]
        @test @test_logs agrees(ring; C, complete=true)
    end

    @testset "keywords" begin
        first_step(; keywords...) = enclosure(Exact, solve(; m0=1, tmax=1, observables=:m, exact=true, keywords...), :m).value[2]
        @test first_step(beta="log(2)", bonds=Dict(0 => 1), fields=[1 => 3//4, -1 => 0.25], ring=false) == 3//10
        @test first_step(beta="log(2)", joint=[(0, 1) => 3//4, (0, -1) => 1//4]) == 3//10
        @test first_step(temperature=0, bonds=0.15f0, fields=-0.3) == 0
        picked = solve(beta=1//2, m0=1//2, times=6:-3:0)
        @test picked.times == [0, 3, 6] && picked.m ≈ m_decay[[1, 4, 7]]
        @test agrees(picked; m=m_decay[[1, 4, 7]], complete=true)
        long = solve(sample_fields=fill(1//big(10)^200, 600), beta=1, tmax=0, observables=:m)
        @test long.model.sample_fields == fill(1//big(10)^200, 600)
        @test Spinref.formulas(solve(m0=1, tmax=1, series=3, observables=:m), :m) == ["1", "1-2*x^2"]
    end

    @testset "a right solver agrees" begin
        @test @test_logs agrees(decay; m=m_decay, complete=true)
        @test agrees(decay; m=(tanh(big(1))^t / 2 for t in 0:6), rtol=1e-28, atol=0)
        @test agrees(decay; m=Float32.(m_decay), rtol=1e-6)
        @test agrees(decay; m=m_decay .+ 1e-3, m_err=1e-3)
        @test agrees(decay; m=m_decay .+ 1e-3, m_err=fill(1e-3, 7))
        @test quietly(() -> agrees(decay; m=m_decay[3:4], times=2:3))
        glauber = solve(update=:continuous, time_step=1//2, sites=4, beta=1//2, m0=1//2, tmax=4, observables=:m)
        @test @test_logs agrees(glauber; m=exp.(-(1 - tanh(1)) * (0:0.5:2)) / 2, complete=true)
        @test @test_logs agrees(sample; m=m_sample, C=C_sample, complete=true, rtol=0, atol=0)
        @test agrees(sample; m=collect(eachrow(m_sample)))
        @test agrees(sample; m=vec(sum(m_sample; dims=1)) / 3)
        own = [s <= t ? C_sample[i, i, t, s] : 0 for i in 1:3, t in 1:3, s in 1:3]
        @test quietly(() -> agrees(sample; C=own) && agrees(sample; C=[[own[i, t, 1:t] for t in 1:3] for i in 1:3]))
        @test quietly(() -> agrees(sample; C=[C_sample[j+1, j, t, s] for j in 1:2, t in 1:3, s in 1:3], r=1))
    end

    @testset "marginals" begin
        b = [Float64[1 + m, 1 - m] / 2 for m in m_sample]
        for marginals in (b, collect(eachrow(b)), cat(first.(b), last.(b); dims=3))
            @test agrees(sample; marginals, complete=true)
        end
        @test !compare(sample; marginals=reverse.(b)).passed
        @test !compare(sample; marginals=[p .+ 1e-6 for p in b]).passed
        @test !compare(sample; marginals=[[p[1], 0.0] for p in b]).passed
    end

    @testset "a wrong solver fails, with the verdict and the slip" begin
        @test !@test_logs (:error, r"disagrees in 6 of 7 rows.*half the beta"s) agrees(decay; m=tanh(1 / 2) .^ (0:6) / 2)
        wrong = copy(m_sample)
        wrong[3, 2] += 1//10^6
        @test occursin("m(site = 3, t = 1) is", string(compare(sample; m=wrong)))
        lopsided = copy(C_sample)
        lopsided[1, 1, 1, 3] = 0
        @test !compare(sample; C=lopsided).passed
        quietly() do
            for m in ([m_decay[1:6]; NaN], [m_decay[1:6]; missing], [m_decay; NaN], Float32.(m_decay))
                @test !agrees(decay; m)
            end
            @test !agrees(decay; m=m_decay .+ 1e-2, m_err=1e-3)
            @test !agrees(decay; m=m_decay[1:6], complete=true)
        end
        @test @test_logs (:warn, r"^rows are missing") agrees(decay; m=m_decay[1:6])
        @test @test_logs (:warn, r"went untested") agrees(decay; m=[m_decay; 0.1])
    end

    @testset "bad input: $cause" for (cause, f) in [
        "did you mean --beta" => () -> solve(bta=1),
        "'x' is not a number" => () -> solve(beta="x"),
        "beta: expected a number" => () -> solve(beta=1im),
        "would fit" => () -> solve(beta=1, fields=[1, 2], tmax=60),
        "output is no keyword" => () -> solve(beta=1, output="a.json"),
        "graph: the matrix is 1×2" => () -> solve(beta=1, graph=[0 1]),
        "sample_fields has 2" => () -> solve(beta=1, graph=J, sample_fields=[0, 0]),
        "sites count from 1" => () -> solve(; model..., observe=[(0, 1, 1)]),
        "counts sites from 0" => () -> solve(; model..., observe=[(4, 1, 1)]),
        "expected (i, t, ±1)" => () -> solve(; model..., observe=[(1, 1, 0)]),
        "has no X" => () -> decay.X,
        "not Float32" => () -> enclosure(Float32, decay, :m),
        "finite sample" => () -> enclosure(decay, :C; r=:all),
        "no values" => () -> agrees(decay; M=m_decay),
        "unknown option" => () -> agrees(decay; m=m_decay, c=1),
        "m: it is empty" => () -> agrees(decay; m=[]),
        "m: expected an array" => () -> agrees(decay; m=nothing),
        "C_err comes without C" => () -> agrees(decay; m=m_decay, C_err=1),
        "another shape" => () -> agrees(decay; m=m_decay, m_err=[1, 2]),
        "is not real" => () -> agrees(decay; m=m_decay .+ im),
        "`times` has 2" => () -> agrees(decay; m=m_decay, times=0:1),
        "sites come first" => () -> agrees(golden("ring"); m=zeros(5, 3)),
        "as `marginals`" => () -> agrees(sample; m=zeros(3, 3, 2)),
        "last axis must be" => () -> agrees(sample; marginals=zeros(3, 3, 3)),
        "is not one of" => () -> golden("none"),
        "no file" => () -> load("none.json"),
        "damaged" => () -> load(@__FILE__),
    ]
        @test occursin(cause, refusal(f))
    end

    @testset "golden: $(case.name)" for case in golden()
        name = :m in propertynames(case) ? :m : :C
        @test quietly(() -> agrees(case; name => getproperty(case, name)))
        if !occursin("\"tolerance\"", case.json) && name == :m # the model, read and written again, is the same
            @test isequal(solve(; case.model..., case.times, observables=:m).m, case.m)
        end
    end

    @testset "files" begin
        mktempdir() do folder
            path = joinpath(folder, "a 'name'.json")
            write(path, sample)
            @test enclosure(Exact, load(path), :m).value == m_sample
            write(path, sample.json[1:end÷2])
            @test_throws ArgumentError load(path)
            write(path, replace(sample.json, "\"radius\"" => "\"width\""))
            @test_throws ArgumentError load(path)
        end
        @test Spinref.read_json("""[{"a\\/\\\\n": "\\"\\u00e9\\n"}, [], -1.5e3, null]""") ==
              [Dict("a/\\n" => "\"é\n"), [], "-1.5e3", nothing]
    end

    @testset "the command" begin
        withenv("SPINREF" => "no-such-spinref") do
            @test_throws r"put spinref on the PATH" solve(beta=1)
        end
        mktempdir() do folder
            # An interrupt ends the job: this stand-in holds a pipe open for as long as it lives.
            script, pipe = joinpath(folder, "spinref"), joinpath(folder, "pipe")
            run(`mkfifo $pipe`)
            write(script, "#!/bin/sh\nexec sleep 600 >'$pipe'\n")
            chmod(script, 0o700)
            withenv("SPINREF" => nothing, "PATH" => "$folder:$(ENV["PATH"])") do
                job = @async solve(beta=1)
                reader = run(`sh -c 'exec <"$0"; touch "$0.open"; timeout 60 cat' $pipe`; wait=false)
                @test timedwait(() -> isfile("$pipe.open"), 60) == :ok
                schedule(job, InterruptException(); error=true)
                @test success(reader)
                @test_throws r"InterruptException" wait(job)
            end
        end
    end
end
