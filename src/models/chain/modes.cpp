#include "models/chain/modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "modelling/support/fourier.hpp"

namespace ejecta::chain {
namespace {

int free_ends(const Shape& shape) {
    return static_cast<int>(std::count(shape.ends.begin(), shape.ends.end(), EndKind::kFree));
}

class Waves final : public Modes {
public:
    explicit Waves(const Problem& problem)
        : shape_(problem.shape),
          count_(count_modes(problem)),
          mass_(problem.mass(0, shape_.moving_site(0))),
          stiffnesses_(projection_of(problem)),
          length_(shape_.bonds + 0.5 * free_ends(shape_)),
          odd_only_(free_ends(shape_) == 1),
          period_(wave_period(shape_)),
          fourier_(period_) {}

    [[nodiscard]] double frequency(Index /*member*/, Index mode) const override {
        return std::sqrt(
            (stiffnesses_.site_stiffness + stiffnesses_.bond_stiffness * strain_squared(mode)) /
            mass_);
    }

    [[nodiscard]] double shape(Index /*member*/, Index mode, Index site) const override {
        return std::sqrt(weight(mode) / mass_) * std::cos(wave_number(mode) * site + phase(mode));
    }

    [[nodiscard]] std::vector<double> energies(Index /*member*/,
                                               std::span<const SiteValues> sites) const override {
        Fourier::Numbers both;
        both.reserve(sites.size());
        for (const SiteValues& site : sites)
            both.emplace_back(wave_input(site).real, wave_input(site).imaginary);
        both = fourier_(std::move(both));
        const auto at = [&](std::int64_t n) { return Complex{both[n].real(), both[n].imag()}; };
        std::vector<double> each;
        for (Index mode = 1; mode <= count_; ++mode)
            each.push_back(wave(mode).energy(at(harmonic(mode)), at(period_ - harmonic(mode))));
        return each;
    }

    [[nodiscard]] std::vector<Wave> waves() const override {
        std::vector<Wave> all;
        for (Index mode = 1; mode <= count_; ++mode) all.push_back(wave(mode));
        return all;
    }

private:
    /// Its stretches are a quarter of a turn behind its displacements, and half a bond on.
    [[nodiscard]] Wave wave(Index mode) const {
        const auto back_by = [](double angle) {
            return Complex{std::cos(angle), -std::sin(angle)};
        };
        const double half = mass_ * weight(mode) / 2;
        return {static_cast<Index>(harmonic(mode)),
                shape_.periodic(),
                back_by(phase(mode) + (wave_number(mode) - std::numbers::pi) / 2),
                back_by(phase(mode)),
                half * square(frequency(0, mode)) / strain_squared(mode),
                half};
    }

    /// Of a wave of unit displacement.
    [[nodiscard]] double strain_squared(Index mode) const {
        return square(2 * std::sin(wave_number(mode) / 2));
    }

    [[nodiscard]] std::int64_t harmonic(std::int64_t mode) const {
        return odd_only_ ? 2 * mode - 1 : mode;
    }

    [[nodiscard]] double wave_number(Index mode) const {
        return 2 * std::numbers::pi * static_cast<double>(harmonic(mode)) /
               static_cast<double>(period_);
    }

    [[nodiscard]] double phase(Index mode) const {
        if (shape_.periodic()) return 0;
        return is_pinned(shape_.ends[0]) ? -std::numbers::pi / 2 : wave_number(mode) / 2;
    }

    [[nodiscard]] double weight(Index mode) const {
        return (2 * harmonic(mode) == period_ ? 1 : 2) / length_;
    }

    Shape shape_;
    Index count_;
    double mass_;
    Projection stiffnesses_;
    double length_;
    bool odd_only_;
    std::int64_t period_;
    Fourier fourier_;
};

}  // namespace

std::int64_t wave_period(const Shape& shape) {
    const std::int64_t half_bonds = std::int64_t{2} * shape.bonds + free_ends(shape);
    return shape.periodic() ? shape.bonds : free_ends(shape) == 1 ? 2 * half_bonds : half_bonds;
}

Projection projection_of(const Problem& problem) {
    return {problem.shape, problem.bond->stiffness(problem.mean_r()), problem.site_stiffness()};
}

Index count_modes(const Problem& problem) {
    const Shape& shape = problem.shape;
    if (shape.periodic() && problem.masses.all_alike()) return shape.bonds / 2;
    return shape.moving() - (shape.has_pinned_end() ? 0 : 1);
}

std::string why_no_modes(const Problem& problem) {
    if (!problem.bond) return "hard rods have no normal modes";
    if (!(problem.bond->stiffness(problem.mean_r()) > 0))
        return "at this spacing the even chain is unstable, and has no normal modes";
    if (!(problem.site_stiffness() >= 0))
        return "on_site is unstable at u = 0, so the even chain has no normal modes";
    constexpr Index kLongest = 2048;
    constexpr double kMostEntries = 1 << 27;
    const double bases = problem.masses.differ_by_member() ? problem.shape.members : 1;
    if (!problem.masses.all_alike() && (problem.shape.bonds > kLongest ||
                                        bases * square(1.0 * problem.shape.bonds) > kMostEntries)) {
        return fmt::format(
            "the modes of unequal masses are found for at most {} bonds, and {:.2g} squared bonds "
            "over an ensemble of different masses",
            kLongest, kMostEntries);
    }
    return "";
}

std::unique_ptr<Modes> make_modes(const Problem& problem) {
    if (problem.masses.all_alike()) return std::make_unique<Waves>(problem);
    return make_eigenmodes(problem);
}

}  // namespace ejecta::chain
