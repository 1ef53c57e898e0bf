#pragma once

#include <algorithm>
#include <limits>

#include "binning/binned_particles.hpp"
#include "models/pic/device_readout.hpp"
#include "models/pic/sowing.hpp"

namespace ejecta::pic {

/// What the schemes share: the domain, the binned particles, the clock and the books.
template <class Backend, class Real, int D, class ParticleArrays>
class SolverCore : public Solver {
public:
    [[nodiscard]] SolverState state() const final { return state_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const final { return sowing_.findings(); }

protected:
    SolverCore(Backend& device, const Problem& problem)
        : device_(device),
          domain_(device, problem),
          particles_(device, domain_.lattice().nodes, domain_.margin()),
          sowing_(device, problem, domain_),
          rule_(step_rule(problem)),
          departed_(device, kTerms),
          sums_(device, 2 * kTerms) {
        particles_.begin_with(sowing_.count(particles_.start()));
    }

    [[nodiscard]] Backend& device() const { return device_; }
    [[nodiscard]] Domain<Real, D>& domain() { return domain_; }
    [[nodiscard]] const Setting<Real, D>& setting() const { return domain_.setting(); }
    [[nodiscard]] const Lattice<D>& lattice() const { return domain_.lattice(); }
    [[nodiscard]] binning::BinnedParticles<ParticleArrays>& particles() { return particles_; }
    [[nodiscard]] const Seeder<D>& seeder() const { return sowing_.seeder(); }
    [[nodiscard]] exec::Tally* tally() const { return &domain_.status().data()->tally; }
    [[nodiscard]] Index* live_count() const { return &domain_.status().data()->particles; }

    template <class Kernel>
    void over_particles(const Kernel& kernel, const Index* live = nullptr) {
        exec::for_each_lane<Real>(device_, particles_.count(), kernel, live);
    }

    template <class Kernel>
    void over_nodes(const exec::NodeBox<D>& box, const Kernel& kernel) {
        exec::for_each_node<Real>(device_, box, kernel);
    }

    void choose_step(double stop_time) {
        exec::for_each(device_, 1, ChooseStep<Real>{domain_.status().data(), rule_, stop_time});
    }

    void sort() { particles_.sort(live_count()); }

    void key_by_present_cell() {
        over_particles(PresentCells<Real, D>{lattice(), particles_.current(), particles_.keys()});
    }

    /// The step's one wait for the device. Books the particles that left, as `leaving` sees them,
    /// and makes the new order current.
    template <class Sampler>
    void finish_step(const Sampler& leaving) {
        const Index kept = read_status().particles;
        const Index removed = particles_.count() - kept;
        using Sum = SumTotals<Sampler, D>;
        sum_totals(leaving, Sum::Of::kListed, particles_.segments().order + kept, removed,
                   departed_.data());
        particles_.commit(kept);
        state_.removed += removed;
        state_.particles = kept;
    }

    Status<Real> read_status() {
        const Status<Real> status = domain_.status().read();
        state_.time = status.time;
        state_.step = status.step;
        state_.signal_speed = status.tally.peak_bits != 0
                                  ? status.tally.peak()
                                  : static_cast<double>(status.signal_speed);
        state_.particles = particles_.count();
        std::copy_n(status.tally.events.begin(), kEventCount, state_.events.begin());
        return status;
    }

    template <class Sampler>
    [[nodiscard]] Balance balance_of(const Sampler& sampler) {
        const exec::Range range(device_, "totals");
        using Sum = SumTotals<Sampler, D>;
        sums_.upload(Vec<exec::WideSum, kTerms>{});
        device_.copy(sums_.data() + kTerms, departed_.data(), kTerms * sizeof(exec::WideSum));
        sum_totals(sampler, Sum::Of::kInside, nullptr, particles_.count(), sums_.data());
        if (has_open_side()) {
            sum_totals(sampler, Sum::Of::kOutside, nullptr, particles_.count(),
                       sums_.data() + kTerms);
        }
        const std::vector<exec::WideSum> sums = sums_.download();
        Balance balance{};
        for (int k = 0; k < kTerms; ++k) {
            balance.present[k] = sums[k].value();
            balance.departed[k] = sums[kTerms + k].value();
        }
        return balance;
    }

    template <class Sampler>
    [[nodiscard]] std::unique_ptr<Readout> readout_of(const Sampler& sampler) {
        const exec::Range range(device_, "output");
        key_by_present_cell();
        sort();
        return std::make_unique<DeviceReadout<Backend, Real, D, Sampler>>(
            device_, domain_, particles_.current(), particles_.segments(), sampler);
    }

private:
    static constexpr int kTerms = kMomentum + D;

    [[nodiscard]] StepRule step_rule(const Problem& problem) const {
        const double side = problem.least_spacing() / problem.units.length;
        const double fall = std::sqrt(dot(domain_.gravity(), domain_.gravity()));
        // Matter that is cold and at rest has no signal speed, yet needs a finite step.
        constexpr double kSlowest = 1e-12;
        // The affine scheme learns the divergence from its first steps, so they are short.
        const bool ramp = problem.scheme == Scheme::kApic;
        return {.reach = problem.courant * side,
                .least_speed = std::max(kSlowest, std::sqrt(fall * side)),
                .fixed_step = problem.fixed_step / problem.units.time(),
                .first_fraction = ramp ? 0.12 : 1,
                .growth = ramp ? 1.2 : std::numeric_limits<double>::infinity()};
    }

    [[nodiscard]] bool has_open_side() const {
        return std::any_of(lattice().sides.begin(), lattice().sides.end(), [](const auto& sides) {
            return sides[0] == Side::kOpen || sides[1] == Side::kOpen;
        });
    }

    template <class Sampler>
    void sum_totals(const Sampler& sampler, typename SumTotals<Sampler, D>::Of which,
                    const Index* list, Index count, exec::WideSum* totals) {
        exec::sum(device_, count,
                  SumTotals<Sampler, D>{sampler, lattice(), domain_.frame(), domain_.gravity(),
                                        which, list},
                  totals);
    }

    Backend& device_;
    Domain<Real, D> domain_;
    binning::BinnedParticles<ParticleArrays> particles_;
    Sowing<Backend, D> sowing_;
    StepRule rule_;
    SolverState state_;
    exec::Buffer<exec::WideSum> departed_;
    exec::Buffer<exec::WideSum> sums_;
};

}  // namespace ejecta::pic
