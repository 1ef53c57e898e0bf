#include "models/chain/start.hpp"

#include <fmt/core.h>

#include <numbers>

#include "ejecta/error.hpp"
#include "models/chain/gibbs.hpp"
#include "models/chain/host_loop.hpp"

namespace ejecta::chain {
namespace {

struct Motion {
    double x = 0;
    double v = 0;
};

class Starter {
public:
    Starter(const Problem& problem, const Modes* modes)
        : problem_(problem), shape_(problem.shape), modes_(modes) {
        if (problem.initial.pressure) gibbs_.emplace(problem);
        if (problem.initial.solitons.empty()) return;
        const auto slopes =
            problem.bond->tension(Dual<Dual<double>>{{problem.mean_r(), 1}, {1, 0}}).slope;
        stiffness_ = slopes.value;
        soliton_length_ = -slopes.value / slopes.slope;
        if (!(stiffness_ > 0) || !std::isfinite(soliton_length_))
            refuse(
                "initial.solitons: they need a stable law with a cubic term; use toda, or give "
                "force.alpha");
    }

    [[nodiscard]] Motion motion(Index member, Index site) const {
        if (!shape_.moves(site)) {
            const Formula& path = problem_.ends[site == 0 ? 0 : 1].displacement;
            const double speed = path.sloped({}).slope[0];
            return {path({}), std::isfinite(speed) ? speed : 0};
        }
        const expression::Point at = problem_.variables(member, site);
        Motion sum{problem_.initial.displacement(at), problem_.initial.velocity(at)};
        for (const Excitation& excited : problem_.initial.modes) {
            for (Index mode = excited.first_mode; mode <= excited.last_mode; ++mode) {
                const double phase =
                    excited.phase
                        ? *excited.phase
                        : 2 * std::numbers::pi * draw(Chance::kPhase, member, mode).uniform();
                const double speed =
                    std::sqrt(2 * excited.energy) * modes_->shape(member, mode, site);
                sum.x += speed * std::cos(phase) / modes_->frequency(member, mode);
                sum.v -= speed * std::sin(phase);
            }
        }
        return sum;
    }

    [[nodiscard]] SiteStart site_start(Index member, Index site, Motion own, Motion next) const {
        SiteStart start{0, problem_.mean_r(), own.v, 0, 0};
        const Initial& initial = problem_.initial;
        if (shape_.moves(site)) {
            start.inverse_mass = 1 / problem_.mass(member, site);
            if (initial.temperature > 0)
                start.v += std::sqrt(initial.temperature * start.inverse_mass) *
                           draw(Chance::kVelocity, member, site).normal();
            for (const Soliton& soliton : initial.solitons)
                start.v += std::sqrt(stiffness_ * start.inverse_mass) * soliton_at(soliton, site).v;
            if (problem_.lyapunov) start.tangent_v = draw(Chance::kTangentV, member, site).normal();
        }
        if (site == shape_.bonds) return start;
        if (gibbs_) start.r = gibbs_->quantile(draw(Chance::kBond, member, site).uniform());
        start.r += next.x - own.x + initial.stretch(problem_.variables(member, site));
        for (const Soliton& soliton : initial.solitons) start.r += soliton_at(soliton, site).x;
        if (problem_.lyapunov)
            start.tangent_r = nudge(member, shape_.next(site)) - nudge(member, site);
        if (problem_.bond ? !problem_.bond->holds(start.r) : start.r < 0) {
            refuse(fmt::format(
                "initial: the bond after site {} of member {} has the length {:.6g}, which the "
                "force law cannot hold; disturb the chain less, or change spacing",
                site, member, start.r - problem_.mean_r() + problem_.spacing));
        }
        return start;
    }

private:
    [[noreturn]] void refuse(const std::string& complaint) const {
        throw InputError(problem_.source + ": " + complaint);
    }

    [[nodiscard]] Draw draw(Chance purpose, Index member, Index item) const {
        return {problem_.seed, purpose, member, item};
    }

    /// The tangent starts as a change of the positions, so that it keeps the chain's length.
    [[nodiscard]] double nudge(Index member, Index site) const {
        return shape_.moves(site) ? draw(Chance::kTangentR, member, site).normal() : 0;
    }

    /// The stretch of the site's bond, and its velocity for unit stiffness and mass.
    [[nodiscard]] Motion soliton_at(const Soliton& soliton, Index site) const {
        double distance = site - soliton.centre;
        if (shape_.periodic()) distance = std::remainder(distance, shape_.bonds);
        const double kappa = std::abs(soliton.kappa);
        const double height = std::sinh(kappa) / std::cosh(kappa * distance);
        const double rise = std::tanh(kappa * distance) - std::tanh(kappa * (distance - 1));
        return {-soliton_length_ * std::log1p(square(height)),
                soliton_length_ * std::sinh(soliton.kappa) * rise};
    }

    const Problem& problem_;
    Shape shape_;
    const Modes* modes_;
    std::optional<GibbsBonds> gibbs_;
    double stiffness_ = 0;
    double soliton_length_ = 0;  ///< over which the stiffness changes; one for Toda's law
};

/// Exact for an even chain, and a little low for an uneven one.
double highest_frequency(const Problem& problem, std::span<const SiteStart> sites) {
    double squared = 0;
    for (std::size_t n = 2; problem.bond && n < sites.size(); ++n) {
        const double stiffness =
            problem.bond->stiffness(sites[n - 2].r) + problem.bond->stiffness(sites[n - 1].r);
        const double neighbours = (sites[n - 2].inverse_mass + sites[n].inverse_mass) / 2;
        squared = std::max(squared, stiffness * (sites[n - 1].inverse_mass + neighbours));
    }
    return std::sqrt(squared);
}

}  // namespace

StartReport make_start(const Problem& problem, const Modes* modes, int threads,
                       const std::function<void(Index, std::span<const SiteStart>)>& take) {
    constexpr Index kPiece = 1 << 16;
    const Shape& shape = problem.shape;
    const Starter starter(problem, modes);
    StartReport report{std::vector<double>(shape.members), {}};
    std::vector<SiteStart> piece;
    double frequency = 0;
    for (Index first = 0; first < shape.all_sites(); first += static_cast<Index>(piece.size())) {
        piece.resize(std::min(kPiece, shape.all_sites() - first));
        host_loop(threads, static_cast<Index>(piece.size()), [&](Index begin, Index end) {
            Motion next;
            for (Index n = begin; n < end; ++n) {
                const Index member = (first + n) / shape.sites();
                const Index site = (first + n) % shape.sites();
                const Motion own = n == begin || site == 0 ? starter.motion(member, site) : next;
                next = starter.motion(member, shape.next(site));
                piece[n] = starter.site_start(member, site, own, next);
                if (site == 0) report.first_displacements[member] = own.x;
            }
        });
        frequency = std::max(frequency, highest_frequency(problem, piece));
        take(first, piece);
    }
    if (frequency * problem.dt > 2 + 1e-9) {
        report.warnings.push_back(
            fmt::format("{}: time.step: {} is likely to be unstable, since the chain has "
                        "frequencies near {:.3g}; try {:.2g}",
                        problem.source, problem.dt, frequency, 0.2 / frequency));
    }
    return report;
}

}  // namespace ejecta::chain
