// CMake writes a short file for each device and precision, which instantiates make_springs.
#pragma once

#include "chain/tile.hpp"
#include "exec/tiles.hpp"
#include "models/chain/chain_observer.hpp"
#include "models/chain/host_loop.hpp"
#include "models/chain/potential/device_potentials.hpp"

namespace ejecta::chain {

/// A pass reads one copy of the state and writes the other, since tiles read each other's sites.
template <class Backend, class Real>
class Springs final : public ChainObserver<Backend, Real, SpringSites<Real>> {
    using Base = ChainObserver<Backend, Real, SpringSites<Real>>;
    using Base::device_;
    using Base::origin_;
    using Base::shape_;

public:
    Springs(Backend& device, const Problem& problem)
        : Base(device, problem),
          problem_(problem),
          corrected_(problem.integrator == force::Integrator::kSaba2c),
          potentials_(device, problem),
          tiler_(shape_, exec::tile_limits(device),
                 arrays_in_tile(problem.tangents > 0, with_scratch(), problem.on_site.has_value(),
                                !problem.masses.all_alike()) +
                     potentials_.spare_registers,
                 sizeof(Real), splitting(1).drifts + (corrected_ ? 1 : 0)),
          arena_(device),
          now_(new_state()),
          next_(new_state()),
          masses_(device, problem.masses.all_alike() ? 0 : shape_.all_sites()),
          common_inverse_mass_(static_cast<Real>(1 / problem.mass(0, shape_.moving_site(0)))),
          doubts_(device, 1),
          found_(device, 1),
          factors_(device, problem.tangents == 1 ? shape_.members : 0),
          turns_(device, problem.counts_turns() ? shape_.all_sites() : 0) {
        for (int side = 0; side < 2; ++side) {
            if (shape_.ends[side] == EndKind::kPiston)
                strokes_[side].reserve(device, steps_per_pass() * splitting(1).drifts + 1);
        }
    }

    void place(Index first, std::span<const SiteStart> sites) override {
        std::vector<Real> values(sites.size());
        const auto upload = [&](Real* array, const auto& from, auto part) {
            if (array == nullptr) return;
            for (std::size_t n = 0; n < sites.size(); ++n)
                values[n] = static_cast<Real>(std::invoke(part, from[n])) + 0;
            device_.upload(array + first, values.data(), values.size() * sizeof(Real));
        };
        upload(masses_.data(), sites, &SiteStart::inverse_mass);
        std::vector<double> r(sites.size());
        for (std::size_t n = 0; n < sites.size(); ++n) r[n] = sites[n].r - origin_;
        take_out_turns(first, r);
        upload(now_.r, r, std::identity{});
        upload(now_.v, sites, &SiteStart::v);
        upload(now_.u, sites, &SiteStart::u);
        for (Index vector = 0; vector < problem_.tangents; ++vector) {
            std::vector<TangentStart> starts(sites.size());
            host_loop(host_threads(device_), static_cast<Index>(sites.size()),
                      [&](Index begin, Index end) {
                          for (Index n = begin; n < end; ++n)
                              starts[n] = tangent_start(problem_, vector, first + n);
                      });
            const State<Real> own = with_tangent(now_, vector);
            upload(own.tangent_r, starts, &TangentStart::r);
            upload(own.tangent_v, starts, &TangentStart::v);
            upload(own.tangent_u, starts, &TangentStart::u);
        }
    }

    void keep(Archive& archive) override {
        const auto keep_sites = [&](const char* name, auto* array, std::size_t copies = 1) {
            if (array != nullptr) archive.keep(name, device_, array, copies * shape_.all_sites());
        };
        keep_sites("sites/inverse_mass", masses_.data());
        keep_sites("sites/r", now_.r);
        keep_origin(archive);
        keep_sites("sites/v", now_.v);
        keep_sites("sites/u", now_.u);
        keep_sites("sites/tangent_r", now_.tangent_r, problem_.tangents);
        keep_sites("sites/tangent_v", now_.tangent_v, problem_.tangents);
        keep_sites("sites/tangent_u", now_.tangent_u, problem_.tangents);
        keep_sites("sites/heat", now_.heat);
        archive.keep("books/ends", device_, now_.ledgers, ends());
        this->keep_averages(archive);
    }

    [[nodiscard]] std::int64_t steps_per_pass() const override { return tiler_.steps_per_pass(); }

    /// A pass that raises a doubt is taken again a step at a time, to stop at the very step.
    [[nodiscard]] Advance advance(const FixedClock& clock, const FixedClock::Stretch& stretch,
                                  bool with_thermostat) override {
        const exec::Range range(device_, exec::Steps{shape_.all_sites(), stretch.steps});
        const auto steps = static_cast<int>(stretch.steps);
        if (!take_pass(clock, stretch, 0, steps, with_thermostat)) return {steps, std::nullopt};
        std::swap(now_, next_);
        for (int step = 0; step < steps; ++step) {
            if (!take_pass(clock, stretch, step, 1, with_thermostat)) continue;
            if (std::optional<Failure> failure = find_failure())
                return {step + 1, std::move(failure)};
        }
        return {steps, std::nullopt};
    }

    void scale_tangents(const std::vector<double>& factors) override {
        factors_.upload(std::vector<Real>(factors.begin(), factors.end()));
        exec::for_each(device_, shape_.all_sites(),
                       ScaleTangent<Real>{shape_.sites(), factors_.data(), now_});
    }

    void unwind() override {
        if constexpr (std::is_same_v<Real, float>)
            exec::for_each(device_, shape_.all_sites(), Unwind{now_.r, turns_.data()});
    }

    [[nodiscard]] Tangents tangents() const override {
        return {shape_,
                problem_.tangents,
                {RealArray(now_.tangent_r), RealArray(now_.tangent_v), RealArray(now_.tangent_u)},
                RealArray(masses_.data())};
    }

    [[nodiscard]] std::vector<BoundaryLedger> ledgers() const override {
        std::vector<BoundaryLedger> all(ends());
        device_.download(all.data(), now_.ledgers, all.size() * sizeof(BoundaryLedger));
        return all;
    }

private:
    [[nodiscard]] SpringSites<Real> sites() const override {
        return {shape_,
                problem_.bond->law(),
                potentials_.bond_reading,
                potentials_.site_reading,
                problem_.mean_r(),
                origin_,
                inverse_masses(),
                now_,
                turns_.data()};
    }
    [[nodiscard]] State<Real> state() const override { return now_; }

    void take_out_turns(Index first, std::span<double> r) override {
        if (!problem_.counts_turns()) return;
        std::vector<Index> turns(r.size());
        device_.download(turns.data(), turns_.data() + first, turns.size() * sizeof(Index));
        for (std::size_t n = 0; n < r.size(); ++n) r[n] = unwound(r[n], turns[n]);
        device_.upload(turns_.data() + first, turns.data(), turns.size() * sizeof(Index));
    }

    [[nodiscard]] std::size_t ends() const { return std::size_t{2} * shape_.members; }
    [[nodiscard]] bool with_scratch() const { return corrected_ || problem_.thermostat.rate > 0; }
    [[nodiscard]] InverseMasses<Real> inverse_masses() const {
        return {masses_.data(), common_inverse_mass_};
    }
    [[nodiscard]] force::Splitting<Real> splitting(double dt) const {
        return force::splitting_of<Real>(problem_.integrator, dt);
    }

    [[nodiscard]] BondIn<Real> bond() const {
        if constexpr (std::is_same_v<Real, float>) {
            return {problem_.bond->law(), origin_};
        } else {
            return problem_.bond->law();
        }
    }

    /// The first checkpoints held r itself in either precision, and an earlier law counts it in its
    /// own way.
    void keep_origin(Archive& archive) {
        double origin = origin_;
        archive.keep_or("sites/origin_of_r", origin, 0);
        const double own_rest_length = problem_.bond->rest_length();
        double rest_length = own_rest_length;
        archive.keep_or("sites/rest_length", rest_length, own_rest_length);
        std::vector<Index> turns;
        if (problem_.counts_turns() && !archive.lacks("sites/turns")) {
            archive.keep("sites/turns", device_, turns_.data(), turns_.size());
        } else if (archive.restoring() && !archive.lacks("sites/turns")) {
            archive.keep("sites/turns", turns);
        }
        const double shift = origin - origin_ + (rest_length - own_rest_length);
        if (shift == 0 && turns.empty()) return;
        this->edit(StatePart::kR, [&](std::span<double> r) {
            for (std::size_t n = 0; n < r.size(); ++n)
                r[n] += shift + (turns.empty() ? 0 : kTurn * turns[n]);
        });
    }

    [[nodiscard]] State<Real> with_tangent(const State<Real>& state, Index vector) const {
        return state.with_tangent_at(std::size_t{1} * vector * shape_.all_sites());
    }

    State<Real> new_state() {
        const auto arrays = [&](std::size_t count) {
            return count > 0 ? arena_.array<Real>(count * shape_.all_sites()) : nullptr;
        };
        const Index on_site = problem_.on_site ? 1 : 0;
        return {arrays(1),
                arrays(1),
                arrays(on_site),
                arrays(problem_.tangents),
                arrays(problem_.tangents),
                arrays(on_site * problem_.tangents),
                problem_.thermostat.rate > 0 ? arena_.array<double>(shape_.all_sites()) : nullptr,
                arena_.array<BoundaryLedger>(ends())};
    }

    void upload_strokes(int side, const FixedClock& clock, const FixedClock::Stretch& stretch,
                        int first, int steps) {
        const auto parts = force::splitting_of<double>(problem_.integrator, stretch.dt);
        std::vector<Stroke> strokes;
        double time = clock.time_after(stretch, first);
        expression::Sloped path = piston_at(problem_.ends[side], time);
        for (int step = first; step < first + steps; ++step) {
            for (int part = 0; part < parts.drifts; ++part) {
                time = part + 1 < parts.drifts ? time + parts.drift[part]
                                               : clock.time_after(stretch, step + 1);
                const expression::Sloped before =
                    std::exchange(path, piston_at(problem_.ends[side], time));
                strokes.push_back(
                    {before.slope[0], (path.value - before.value) / parts.drift[part]});
            }
        }
        strokes.push_back({path.slope[0], path.slope[0]});
        strokes_[side].upload(strokes);
    }

    /// Returns whether a bond may have failed.
    bool take_pass(const FixedClock& clock, const FixedClock::Stretch& stretch, int first,
                   int steps, bool with_thermostat) {
        const exec::Range range(device_, "move");
        Drives drives{{},
                      with_thermostat ? problem_.thermostat.over(stretch.dt) : Bath{},
                      problem_.seed,
                      std::is_same_v<Real, float> ? problem_.bond->tension(origin_) : 0};
        for (int side = 0; side < 2; ++side) {
            if (shape_.ends[side] == EndKind::kPiston)
                upload_strokes(side, clock, stretch, first, steps);
            const End& end = problem_.ends[side];
            const bool is_free = shape_.ends[side] == EndKind::kFree;
            drives.ends[side] = {is_free ? end.pressure + drives.tension_at_origin : 0,
                                 strokes_[side].data(), end.heat.over(stretch.dt)};
        }
        const Tiling tiling = tiler_.for_steps(steps);
        Pass<Real> pass{tiling,
                        bond(),
                        potentials_.of_bond,
                        potentials_.of_site,
                        potentials_.spare_registers,
                        splitting(stretch.dt),
                        inverse_masses(),
                        drives,
                        clock.progress().step + first,
                        steps,
                        with_scratch(),
                        now_,
                        next_,
                        doubts_.data()};
        const auto launch = [&](const auto& kernel) {
            exec::for_each_tile(device_, tiling.tiles(),
                                (tiling.own_rows + 2 * tiling.halo) * tiling.width,
                                tiler_.bytes(tiling), kernel);
        };
        if (problem_.tangents == 0) launch(Move<Real, false>{pass});
        for (Index vector = 0; vector < problem_.tangents;
             ++vector) {  // each finds the same motion
            pass.from = with_tangent(now_, vector);
            pass.to = with_tangent(next_, vector);
            launch(Move<Real, true>{pass});
        }
        std::swap(now_, next_);
        const exec::Tally::Word before = std::exchange(doubts_seen_, doubts_.read());
        return doubts_seen_ != before;
    }

    std::optional<Failure> find_failure() {
        exec::for_each(device_, shape_.all_sites(),
                       FindFailure<Real>{shape_, bond(), now_, found_.data()});
        if (found_.read() == 0) return std::nullopt;
        const Index item = shape_.all_sites() - found_.read();
        Real r = 0;
        device_.download(&r, now_.r + item, sizeof r);
        return Failure{item, why_it_failed(problem_, origin_ + static_cast<double>(r))};
    }

    const Problem& problem_;
    bool corrected_;
    DevicePotentials<Real> potentials_;
    Tiler tiler_;
    exec::Arena arena_;
    State<Real> now_;
    State<Real> next_;
    exec::Buffer<Real> masses_;
    Real common_inverse_mass_;
    Vec<exec::Buffer<Stroke>, 2> strokes_;
    exec::Buffer<exec::Tally::Word> doubts_;
    exec::Tally::Word doubts_seen_ = 0;
    exec::Buffer<Index> found_;
    exec::Buffer<Real> factors_;
    exec::Buffer<Index> turns_;
};

template <exec::DeviceKind Kind, class Real>
std::unique_ptr<Dynamics> make_springs(exec::Device& device, const Problem& problem) {
    return std::make_unique<Springs<exec::Backend, Real>>(dynamic_cast<exec::Backend&>(device),
                                                          problem);
}

}  // namespace ejecta::chain
