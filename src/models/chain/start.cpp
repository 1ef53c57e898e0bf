#include "models/chain/start.hpp"

#include <fmt/core.h>

#include <numbers>

#include "ejecta/error.hpp"
#include "models/chain/fixed_totals.hpp"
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
        toda_ = nearest_toda(problem);
        if (!toda_)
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
        SiteStart start{0, problem_.mean_r(), own.v, own.x};
        const Initial& initial = problem_.initial;
        if (shape_.moves(site)) {
            start.inverse_mass = 1 / problem_.mass(member, site);
            if (initial.temperature > 0)
                start.v += std::sqrt(initial.temperature * start.inverse_mass) *
                           draw(Chance::kVelocity, member, site).normal();
            for (const Soliton& soliton : initial.solitons)
                start.v +=
                    std::sqrt(toda_->stiffness * start.inverse_mass) * soliton_at(soliton, site).v;
        }
        if (site == shape_.bonds) return start;
        if (gibbs_) start.r = gibbs_->quantile(draw(Chance::kBond, member, site).uniform());
        start.r += next.x - own.x + initial.stretch(problem_.variables(member, site));
        for (const Soliton& soliton : initial.solitons) start.r += soliton_at(soliton, site).x;
        return start;
    }

    void check(Index member, Index site, const SiteStart& start) const {
        if (site == shape_.bonds || problem_.can_hold(start.r)) return;
        refuse(fmt::format(
            "initial: the bond after site {} of member {} has the length {:.6g}, which the "
            "force law cannot hold; disturb the chain less, or change spacing",
            site, member, start.r - problem_.mean_r() + problem_.spacing));
    }

    [[nodiscard]] const GibbsBonds* gibbs() const { return gibbs_ ? &*gibbs_ : nullptr; }

private:
    [[noreturn]] void refuse(const std::string& complaint) const {
        throw InputError(problem_.source + ": " + complaint);
    }

    [[nodiscard]] Draw draw(Chance purpose, Index member, Index item) const {
        return {problem_.seed, purpose, member, item};
    }

    /// The stretch of the site's bond, and its velocity for unit stiffness and mass.
    [[nodiscard]] Motion soliton_at(const Soliton& soliton, Index site) const {
        double distance = site - soliton.centre;
        if (shape_.periodic()) distance = std::remainder(distance, shape_.bonds);
        const double kappa = std::abs(soliton.kappa);
        const double height = std::sinh(kappa) / std::cosh(kappa * distance);
        const double rise = std::tanh(kappa * distance) - std::tanh(kappa * (distance - 1));
        return {-toda_->length * std::log1p(square(height)),
                toda_->length * std::sinh(soliton.kappa) * rise};
    }

    const Problem& problem_;
    Shape shape_;
    const Modes* modes_;
    std::optional<GibbsBonds> gibbs_;
    std::optional<NearestToda> toda_;
};

/// Exact for an even chain, and a little low for an uneven one.
double highest_frequency(const Problem& problem, std::span<const SiteStart> sites) {
    double squared = 0;
    for (std::size_t n = 2; problem.bond && n < sites.size(); ++n) {
        const double stiffness =
            problem.bond->stiffness(sites[n - 2].r) + problem.bond->stiffness(sites[n - 1].r);
        const double neighbours = (sites[n - 2].inverse_mass + sites[n].inverse_mass) / 2;
        const double own = problem.on_site ? problem.on_site->stiffness(sites[n - 1].u) : 0;
        squared = std::max(squared, stiffness * (sites[n - 1].inverse_mass + neighbours) +
                                        own * sites[n - 1].inverse_mass);
    }
    return std::sqrt(squared);
}

}  // namespace

TangentStart tangent_start(const Problem& problem, Index vector, Index item) {
    const Shape& shape = problem.shape;
    const Index site = item % shape.sites();
    const auto nudge = [&](Chance purpose, Index at) {
        return shape.moves(at)
                   ? Draw(problem.seed, purpose, item / shape.sites(), at, vector).normal()
                   : 0;
    };
    const double own = nudge(Chance::kTangentR, site);
    return {site < shape.bonds ? nudge(Chance::kTangentR, shape.next(site)) - own : 0,
            nudge(Chance::kTangentV, site), own};
}

std::optional<NearestToda> nearest_toda(const Problem& problem) {
    if (!problem.bond) return std::nullopt;
    const double stiffness = problem.bond->stiffness(problem.mean_r());
    const double length = -stiffness / problem.bond->third_derivative(problem.mean_r());
    if (!(stiffness > 0) || !std::isfinite(length)) return std::nullopt;
    return NearestToda{stiffness, length};
}

StartReport make_start(const Problem& problem, const Modes* modes, int threads,
                       const std::function<void(Index, std::span<const SiteStart>)>& take) {
    constexpr Index kPiece = 1 << 16;
    const Shape& shape = problem.shape;
    const bool fixes = problem.initial.fixes_totals();
    const Index piece_size = fixes ? groups_of(shape.sites(), kPiece) * shape.sites() : kPiece;
    const Starter starter(problem, modes);
    StartReport report{std::vector<double>(shape.members), {}};
    std::vector<SiteStart> piece;
    double frequency = 0;
    double displacement = 0;
    for (Index first = 0; first < shape.all_sites(); first += static_cast<Index>(piece.size())) {
        piece.resize(std::min(piece_size, shape.all_sites() - first));
        host_loop(threads, static_cast<Index>(piece.size()), [&](Index begin, Index end) {
            Motion next;
            for (Index n = begin; n < end; ++n) {
                const Index member = (first + n) / shape.sites();
                const Index site = (first + n) % shape.sites();
                const Motion own = n == begin || site == 0 ? starter.motion(member, site) : next;
                next = starter.motion(member, shape.next(site));
                piece[n] = starter.site_start(member, site, own, next);
                if (!fixes) starter.check(member, site, piece[n]);
            }
        });
        const Index whole_members = fixes ? static_cast<Index>(piece.size()) / shape.sites() : 0;
        const auto fix = [&](Index begin, Index end) {
            for (Index n = begin; n < end; ++n) {
                const Index member = first / shape.sites() + n;
                const auto own = std::span(piece).subspan(n * shape.sites(), shape.sites());
                fix_totals(problem, starter.gibbs(), member, own);
                for (Index site = 0; site < shape.sites(); ++site)
                    starter.check(member, site, own[site]);
            }
        };
        host_loop(threads, whole_members, fix, 1);
        for (Index n = 0; n < std::ssize(piece); ++n) {  // each site lies where the bonds put it
            if ((first + n) % shape.sites() == 0)
                report.first_displacements[(first + n) / shape.sites()] = displacement = piece[n].u;
            piece[n].u =
                std::exchange(displacement, displacement + (piece[n].r - problem.mean_r()));
        }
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
