// Hard rods, collision by collision. A step is only the interval at which they are looked at, and
// at which baths act and pistons change speed.
#include <algorithm>
#include <bit>
#include <numeric>

#include "models/chain/chain_observer.hpp"

namespace ejecta::chain {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

struct Rods {
    double* inverse_mass;
    double* gap;
    double* v;
    double* pressure;  ///< of each bond over the last step
    double* flux;
    double* heat;

    [[nodiscard]] Rods from(Index first) const {
        return {inverse_mass + first, gap + first,  v + first,
                pressure + first,     flux + first, heat + first};
    }
};

struct RodSites {
    static constexpr const char* kName = "read_sites";
    Shape shape;
    double mean_gap;
    double length;
    Rods rods;

    Reading operator()(Index member, Index site) const {
        const Rods own = rods.from(member * shape.sites() + site);
        Reading reading{};
        read_particle(reading, shape.moves(site), 1 / *own.inverse_mass, *own.v);
        reading[kHeat] = *own.heat;
        if (site == shape.bonds) return reading;
        reading[kStretch] = *own.gap - mean_gap;
        reading[kPressure] = *own.pressure;
        reading[kVirial] = length * *own.pressure;
        if (shape.moves(site) && shape.moves(shape.next(site))) reading[kFlux] = *own.flux;
        return reading;
    }
};

/// The bonds' times of collision, as a tournament. Ties go to the lower bond.
class Calendar {
public:
    struct Entry {
        double time;
        Index bond;
    };

    explicit Calendar(Index bonds)
        : leaves_(std::bit_ceil<std::size_t>(bonds)), tree_(2 * leaves_, {kNever, 0}) {}

    [[nodiscard]] Entry first() const { return tree_[1]; }

    template <class Time>
    void set_all(Index bonds, Time time_of) {
        for (Index bond = 0; bond < bonds; ++bond) tree_[leaves_ + bond] = {time_of(bond), bond};
        for (std::size_t node = leaves_ - 1; node > 0; --node) play(node);
    }

    void set(Index bond, double time) {
        tree_[leaves_ + bond].time = time;
        for (std::size_t node = (leaves_ + bond) / 2; node > 0; node /= 2) play(node);
    }

private:
    void play(std::size_t node) {
        tree_[node] = tree_[2 * node + (tree_[2 * node + 1].time < tree_[2 * node].time ? 1 : 0)];
    }

    std::size_t leaves_;
    std::vector<Entry> tree_;
};

/// One member through one step. Meanwhile a gap is kept as it would have been at the start of the
/// step with the present velocities, so that a collision touches only its neighbours.
class Flight {
public:
    Flight(const Shape& shape, Rods rods, BoundaryLedger* ledgers, double dt)
        : shape_(shape), rods_(rods), ledgers_(ledgers), dt_(dt) {}

    /// Returns the number of collisions, and gives up at `most`.
    std::int64_t run(Calendar& calendar, std::int64_t most) {
        std::fill_n(rods_.pressure, shape_.bonds, 0.0);
        std::fill_n(rods_.flux, shape_.bonds, 0.0);
        for (int side = 0; side < 2; ++side)
            ledgers_[side].moved += dt_ * rods_.v[shape_.end_site(side)];
        calendar.set_all(shape_.bonds, [&](Index bond) { return meeting(bond); });
        std::int64_t collisions = 0;
        for (; calendar.first().time <= dt_ && collisions < most; ++collisions) {
            const Index bond = calendar.first().bond;
            now_ = calendar.first().time;
            collide(bond);
            for (const Index near : {before(bond), bond, shape_.next(bond)}) {
                if (near < shape_.bonds) calendar.set(near, meeting(near));
            }
        }
        for (Index bond = 0; bond < shape_.bonds; ++bond) rods_.gap[bond] -= dt_ * closing(bond);
        return collisions;
    }

private:
    /// The bond before a site; a number past the last if there is none.
    [[nodiscard]] Index before(Index site) const { return (site == 0 ? shape_.sites() : site) - 1; }
    [[nodiscard]] double closing(Index bond) const {
        return rods_.v[bond] - rods_.v[shape_.next(bond)];
    }

    [[nodiscard]] double meeting(Index bond) const {
        return closing(bond) > 0 ? std::max(rods_.gap[bond] / closing(bond), now_) : kNever;
    }

    void push(Index site, double change, double impulse) {
        rods_.v[site] += change;
        if (site < shape_.bonds) rods_.gap[site] += change * now_;
        if (before(site) < shape_.bonds) rods_.gap[before(site)] -= change * now_;
        for (int side = 0; side < 2; ++side) {
            if (site != shape_.end_site(side)) continue;
            ledgers_[side].moved += change * (dt_ - now_);
            if (!shape_.moves(site)) ledgers_[side].work -= impulse * rods_.v[site];
        }
    }

    void collide(Index bond) {
        const Index next = shape_.next(bond);
        const Index heavy = rods_.inverse_mass[bond] < rods_.inverse_mass[next] ? bond : next;
        const Index light = heavy == bond ? next : bond;
        // The light rod takes all that is left, or rounding would lean one way and the energy
        // drift.
        const double both = 2 * (rods_.v[light] - rods_.v[heavy]);
        const double of_heavy = both * (rods_.inverse_mass[heavy] /
                                        (rods_.inverse_mass[heavy] + rods_.inverse_mass[light]));
        const double on_heavy = (both - of_heavy) / rods_.inverse_mass[light];
        const double impulse = std::abs(on_heavy);
        rods_.pressure[bond] += impulse / dt_;
        rods_.flux[bond] += impulse * (rods_.v[heavy] + of_heavy / 2) / dt_;
        push(heavy, of_heavy, on_heavy);
        push(light, of_heavy - both, -on_heavy);
    }

    Shape shape_;
    Rods rods_;
    BoundaryLedger* ledgers_;
    double dt_;
    double now_ = 0;
};

class HardRods final : public ChainObserver<exec::Cpu, double, RodSites> {
public:
    HardRods(exec::Cpu& device, const Problem& problem)
        : ChainObserver(device, problem),
          problem_(problem),
          arena_(device),
          rods_{array(), array(), array(), array(), array(), array()},
          ledgers_(std::size_t{2} * shape_.members),
          collisions_(shape_.members) {}

    void place(Index first, std::span<const SiteStart> sites) override {
        for (const SiteStart& site : sites) {
            rods_.inverse_mass[first] = site.inverse_mass;
            rods_.gap[first] = site.r;
            rods_.v[first++] = site.v;
        }
    }

    void keep(Archive& archive) override {
        const auto keep_sites = [&](const char* name, double* values) {
            archive.keep(name, device_, values, shape_.all_sites());
        };
        keep_sites("sites/inverse_mass", rods_.inverse_mass);
        keep_sites("sites/r", rods_.gap);
        keep_sites("sites/v", rods_.v);
        keep_sites("sites/pressure", rods_.pressure);
        keep_sites("sites/flux", rods_.flux);
        keep_sites("sites/heat", rods_.heat);
        archive.keep("books/ends", ledgers_);
        archive.keep("collisions", collisions_);
        keep_averages(archive);
    }

    [[nodiscard]] std::int64_t steps_per_pass() const override { return 1; }

    [[nodiscard]] Advance advance(const FixedClock& clock, const FixedClock::Stretch& stretch,
                                  bool with_thermostat) override {
        Vec<double, 2> travel{};
        for (int side = 0; side < 2; ++side) {
            travel[side] = piston_at(problem_.ends[side], clock.time_after(stretch, 1)).value -
                           piston_at(problem_.ends[side], clock.time_after(stretch, 0)).value;
        }
        if (const std::optional<Index> member = crushed(travel[0] - travel[1]))
            return {0, Failure{*member * shape_.sites(),
                               "the next step's piston leaves the rods no room. Stop it sooner"}};
        const std::int64_t most = std::int64_t{10'000'000} * shape_.sites();  // or it seems to hang
        Index restless = 0;
        device_.parallel(
            "move", shape_.members, groups_of(shape_.sites(), 256), [&](Index begin, Index end) {
                Calendar calendar(shape_.bonds);
                for (Index member = begin; member < end; ++member) {
                    const Rods own = rods_.from(member * shape_.sites());
                    for (int side = 0; side < 2; ++side) {
                        if (is_pinned(shape_.ends[side]))
                            own.v[shape_.end_site(side)] = travel[side] / stretch.dt;
                    }
                    stir(member, clock.progress().step, stretch.dt, with_thermostat);
                    const std::int64_t own_collisions =
                        Flight(shape_, own, &ledgers_[2 * member], stretch.dt).run(calendar, most);
                    collisions_[member] += own_collisions;
                    if (own_collisions == most) exec::raise_atomically(&restless, member + 1);
                }
            });
        if (restless == 0) return {1, std::nullopt};
        return {
            1,
            Failure{
                (restless - 1) * shape_.sites(),
                "its chain had ten million collisions for each rod in one step. Lower time.step"}};
    }

    [[nodiscard]] std::vector<BoundaryLedger> ledgers() const override { return ledgers_; }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {{"collisions", std::reduce(collisions_.begin(), collisions_.end())}};
    }

private:
    [[nodiscard]] RodSites sites() const override {
        return {shape_, problem_.mean_r(), problem_.rod_length, rods_};
    }
    [[nodiscard]] State<double> state() const override { return {rods_.gap, rods_.v}; }
    double* array() { return arena_.array<double>(shape_.all_sites()); }

    /// Rods with no room would collide without end.
    [[nodiscard]] std::optional<Index> crushed(double squeeze) const {
        if (shape_.ends[0] == EndKind::kFree || shape_.ends[1] == EndKind::kFree)
            return std::nullopt;
        constexpr double kLeastShare = 1e-6;
        for (Index member = 0; member < shape_.members; ++member) {
            const double* gaps = rods_.from(member * shape_.sites()).gap;
            const double room = std::accumulate(gaps, gaps + shape_.bonds, -squeeze);
            if (room <= kLeastShare * problem_.mean_r() * shape_.bonds) return member;
        }
        return std::nullopt;
    }

    void stir(Index member, std::int64_t step, double dt, bool with_thermostat) {
        const Rods own = rods_.from(member * shape_.sites());
        const auto stir_site = [&](const Bath& bath, Chance purpose, Index item, Index site,
                                   double& heat) {
            own.v[site] = bath.stir(own.v[site], own.inverse_mass[site],
                                    Draw(problem_.seed, purpose, member, item, step), heat);
        };
        for (int side = 0; side < 2; ++side) {
            const Bath bath = problem_.ends[side].heat.over(dt);
            if (bath.acts())
                stir_site(bath, Chance::kEndBath, side, shape_.moving_site(side),
                          ledgers_[2 * member + side].heat);
        }
        if (!with_thermostat) return;
        const Bath bath = problem_.thermostat.over(dt);
        for (Index site = shape_.moving_site(0); shape_.moves(site); ++site)
            stir_site(bath, Chance::kThermostat, site, site, own.heat[site]);
    }

    const Problem& problem_;
    exec::Arena arena_;
    Rods rods_;
    std::vector<BoundaryLedger> ledgers_;
    std::vector<std::int64_t> collisions_;
};

}  // namespace

std::unique_ptr<Dynamics> make_rods(exec::Device& device, const Problem& problem) {
    return std::make_unique<HardRods>(dynamic_cast<exec::Cpu&>(device), problem);
}

}  // namespace ejecta::chain
