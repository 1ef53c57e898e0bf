#include <numeric>

#include "modelling/support/records.hpp"
#include "modelling/support/statistics.hpp"
#include "models/chain/output.hpp"

namespace ejecta::chain {
namespace {

constexpr Dimension kForce{1, 1, -2};
constexpr Dimension kEnergy{2, 1, -2};
constexpr Dimension kPower{2, 1, -3};

/// A value along the chain: the mean over each cell's sites, and then over the members.
class Profile {
public:
    Profile(const Problem& problem, std::string name, Dimension dimension)
        : name_(std::move(name)),
          dimension_(dimension),
          bin_(problem.bin),
          with_errors_(problem.shape.members > 1),
          cells_(groups_of(bin_, problem.shape.sites())) {}

    /// A member's places must come in order, up to `last`.
    void add(Index place, Index last, double value) {
        sum_ += value;
        ++count_;
        if ((place + 1) % bin_ == 0 || place == last)
            cells_[place / bin_].add(std::exchange(sum_, 0) / std::exchange(count_, 0));
    }

    void write(Mesh& mesh) const {
        const auto record = [&](double (Statistic::*part)() const) {
            std::vector<double> values;
            values.reserve(cells_.size());
            for (const Statistic& cell : cells_) values.push_back((cell.*part)());
            return along(name_.ends_with("velocity") ? "x" : "", dimension_, std::move(values));
        };
        mesh.records.push_back({name_, record(&Statistic::mean)});
        if (with_errors_)
            mesh.records.push_back({name_ + kStandardError, record(&Statistic::standard_error)});
    }

private:
    std::string name_;
    Dimension dimension_;
    Index bin_;
    bool with_errors_;
    std::vector<Statistic> cells_;
    double sum_ = 0;
    double count_ = 0;
};

/// Each counts only the places that have it, and is zero where a cell has none.
class Profiles {
public:
    Profiles(const Problem& problem, const std::string& prefix)
        : shape_(problem.shape),
          velocity_(problem, prefix + "velocity", kVelocity),
          stretch_(problem, prefix + "stretch", kLength),
          pressure_(problem, prefix + "pressure", kForce),
          temperature_(problem, prefix + "temperature", kEnergy),
          flux_(problem, prefix + "heat_flux", kPower) {}

    void add(Index site, const Reading& reading) {
        velocity_.add(site, shape_.end_site(1), reading[kSpeed]);
        if (shape_.moves(site)) temperature_.add(site, shape_.moving_site(1), reading[kThermal]);
        if (site == shape_.bonds) return;
        stretch_.add(site, shape_.bonds - 1, reading[kStretch]);
        pressure_.add(site, shape_.bonds - 1, reading[kPressure]);
        if (shape_.moves(site) && shape_.moves(shape_.next(site)))
            flux_.add(site, shape_.moving_site(1) - (shape_.periodic() ? 0 : 1), reading[kFlux]);
    }

    void write(Mesh& mesh) const {
        for (const Profile* profile : {&velocity_, &stretch_, &pressure_, &temperature_, &flux_})
            profile->write(mesh);
    }

private:
    Shape shape_;
    Profile velocity_;
    Profile stretch_;
    Profile pressure_;
    Profile temperature_;
    Profile flux_;
};

class SiteColumns {
public:
    explicit SiteColumns(const ChainOutput& output)
        : output_(output), ledgers_(output.dynamics.ledgers()) {
        for (auto* column : {&position_, &displacement_, &velocity_, &mass_, &stretch_})
            column->reserve(output.problem.shape.all_sites());
    }

    void add(Index member, Index site, const Reading& reading) {
        displacement_.push_back(site == 0 ? output_.memory.first_displacements[member] +
                                                ledgers_[2 * member].moved
                                          : displacement_.back() + stretch_.back());
        position_.push_back(site * output_.problem.spacing + displacement_.back());
        velocity_.push_back(reading[kSpeed]);
        mass_.push_back(reading[kMass]);
        stretch_.push_back(reading[kStretch]);
    }

    Species take() {
        Species sites{std::vector<std::uint64_t>(mass_.size()), {}};
        std::iota(sites.ids.begin(), sites.ids.end(), 0);
        sites.records.push_back({"position", along("x", kLength, std::move(position_))});
        sites.records.push_back({"displacement", along("x", kLength, std::move(displacement_))});
        sites.records.push_back({"velocity", along("x", kVelocity, std::move(velocity_))});
        sites.records.push_back({"mass", scalar({0, 1, 0}, std::move(mass_))});
        sites.records.push_back({"stretch", scalar(kLength, std::move(stretch_))});
        return sites;
    }

private:
    const ChainOutput& output_;
    std::vector<BoundaryLedger> ledgers_;
    std::vector<double> position_;
    std::vector<double> displacement_;
    std::vector<double> velocity_;
    std::vector<double> mass_;
    std::vector<double> stretch_;
};

/// Mode k stands in the place of site k.
void add_spectrum(const ChainOutput& output, Mesh& mesh) {
    Profile energy(output.problem, "mode_energy", kEnergy);
    Profile frequency(output.problem, "mode_frequency", {0, 0, -1});
    output.each_spectrum([&](Index member, const std::vector<double>& energies) {
        const auto last = static_cast<Index>(energies.size());
        for (Index mode = 1; mode <= last; ++mode) {
            energy.add(mode, last, energies[mode - 1]);
            frequency.add(mode, last, output.modes->frequency(member, mode));
        }
    });
    energy.write(mesh);
    frequency.write(mesh);
}

void add_mean_spectrum(const Problem& problem, const std::vector<double>& energies, Mesh& mesh) {
    if (energies.empty()) return;
    Profile energy(problem, "mean_mode_energy", kEnergy);
    const Index modes = count_modes(problem);
    for (Index n = 0; n < std::ssize(energies); ++n) energy.add(n % modes + 1, modes, energies[n]);
    energy.write(mesh);
}

}  // namespace

Axis site_axis(const Problem& problem) {
    return {"x", groups_of(problem.bin, problem.shape.sites()), -problem.spacing / 2,
            problem.bin * problem.spacing};
}

Species ChainOutput::sites() const {
    SiteColumns columns(*this);
    dynamics.read_all(Readout::kNow, [&](Index member, Index site, const Reading& reading) {
        columns.add(member, site, reading);
    });
    return columns.take();
}

Snapshot ChainOutput::snapshot(bool with_particles) const {
    Snapshot shot{progress, Mesh{}, {}};
    Mesh& mesh = *shot.mesh;
    mesh.axes.push_back(site_axis(problem));

    Profiles now(problem, "");
    std::optional<SiteColumns> columns;
    if (with_particles) columns.emplace(*this);
    dynamics.read_all(Readout::kNow, [&](Index member, Index site, const Reading& reading) {
        now.add(site, reading);
        if (columns) columns->add(member, site, reading);
    });
    now.write(mesh);
    if (columns) shot.species.push_back({kSites, columns->take()});
    if (problem.averaging) {
        Profiles means(problem, "mean_");
        dynamics.read_all(Readout::kAveraged,
                          [&](Index /*member*/, Index site, const Reading& reading) {
                              means.add(site, reading);
                          });
        means.write(mesh);
    }
    if (problem.has_spectrum) add_spectrum(*this, mesh);
    for (const auto& measure : measures)
        add_mean_spectrum(problem, measure->mean_mode_energies(), mesh);
    return shot;
}

}  // namespace ejecta::chain
