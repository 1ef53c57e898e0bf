// What moves a chain and holds its state: springs on either device, or hard rods on the CPU.
#pragma once

#include <optional>

#include "chain/measures/tangents.hpp"
#include "chain/readings.hpp"
#include "modelling/archive.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "models/chain/start.hpp"

namespace ejecta::chain {

struct Failure {
    Index item;  ///< among all the sites
    std::string cause;
};

struct Advance {
    std::int64_t steps;
    std::optional<Failure> failure;  ///< in the last of them
};

/// Until the first sample, the averages are the present values.
enum class Readout { kNow, kAveraged };

inline constexpr Index kReadoutSites = 1 << 15;  ///< in one piece

enum class StatePart { kR, kV, kU };

class Dynamics {
public:
    Dynamics() = default;
    Dynamics(const Dynamics&) = delete;
    Dynamics& operator=(const Dynamics&) = delete;
    virtual ~Dynamics() = default;

    virtual void place(Index first, std::span<const SiteStart> sites) = 0;
    virtual void keep(Archive& archive) = 0;

    [[nodiscard]] virtual std::int64_t steps_per_pass() const = 0;
    /// The stretch must be no longer than a pass.
    [[nodiscard]] virtual Advance advance(const FixedClock& clock,
                                          const FixedClock::Stretch& stretch,
                                          bool with_thermostat) = 0;
    /// Adds the present state to the averages.
    virtual void sample() = 0;
    [[nodiscard]] virtual std::int64_t samples() const = 0;
    /// By a factor for each member.
    virtual void scale_tangents(const std::vector<double>& /*factors*/) {}

    /// See Unwind.
    virtual void unwind() {}
    /// Lets `change` alter all the sites' values as they are stored, if the chain has them.
    virtual void edit(StatePart part, const std::function<void(std::span<double>)>& change) = 0;

    // These three are on the device, until the next step or the next call.
    [[nodiscard]] virtual const SiteValues* site_values() = 0;
    [[nodiscard]] virtual const Reading* totals_on_device() = 0;
    [[nodiscard]] virtual Tangents tangents() const { return {}; }

    /// The sums over each member.
    [[nodiscard]] virtual std::vector<Reading> totals(Readout which) = 0;
    [[nodiscard]] virtual std::vector<Vec<double, 1>> velocity_products(Index lag) = 0;
    [[nodiscard]] virtual std::vector<BoundaryLedger> ledgers() const = 0;
    /// Of some sites in a row, as they are stored. It launches nothing.
    [[nodiscard]] virtual std::vector<double> stored(StatePart part, Index first,
                                                     Index count) const = 0;
    /// Hands `use` the member, the site and the reading of every site in order.
    virtual void read_all(Readout which,
                          const std::function<void(Index, Index, const Reading&)>& use) = 0;
    [[nodiscard]] virtual NamedValues<std::int64_t> counters() const { return {}; }
};

/// `problem` must outlive these.
template <exec::DeviceKind Kind, class Real>
[[nodiscard]] std::unique_ptr<Dynamics> make_springs(exec::Device& device, const Problem& problem);
[[nodiscard]] std::unique_ptr<Dynamics> make_rods(exec::Device& device, const Problem& problem);

[[nodiscard]] std::unique_ptr<Dynamics> make_dynamics(exec::Device& device, const Problem& problem);

/// A piston's place and speed. Throws RunFailure unless they are finite.
[[nodiscard]] expression::Sloped piston_at(const End& end, double time);
/// The likely cause and its remedy, for a spring that has come to this r.
[[nodiscard]] std::string why_it_failed(const Problem& problem, double r);

}  // namespace ejecta::chain
