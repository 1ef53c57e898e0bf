// A plane material, cut out of any configuration that has one, and made into the runs of a test.
#pragma once

#include <optional>

#include "ejecta/simulation.hpp"
#include "materials/named_material.hpp"

namespace ejecta::materials_test {

/// A rectangle of the material, periodic along y.
struct Setup {
    enum class Ends { kPeriodic, kPiston, kStriker };
    Vec<Index, 2> cells;
    Ends ends = Ends::kPeriodic;
    std::string low_speed =
        "0";           ///< along x, of the piston or the striker; it may be an expression of t
    double drift = 0;  ///< of the material along x
    Vec<std::string, 2> velocity{"0", "0"};
    Vec<double, 3> strain{};  ///< xx, yy and xy; a fluid takes only the change of volume
    double burst_radius = 0;  ///< of a hot or squeezed disc in the middle
    double end_time = 0;      ///< PIC needs to know it if a piston starts from rest
    bool relaxes = false;     ///< whether to add dashpots, so that it comes to rest
};

/// The configuration in a file, or else one for the library's material of that name.
[[nodiscard]] Configuration subject_named(const std::string& name);

class MaterialUnderTest {
public:
    /// Throws InputError if the configuration has no plane material.
    MaterialUnderTest(const Configuration& configuration, DeviceChoice device);

    [[nodiscard]] const std::string& model() const { return model_; }
    [[nodiscard]] bool is_fluid() const { return model_ == "pic" || model_ == "quad_fluid"; }
    /// Whether it has a shear modulus. It still counts as a fluid, which has cells and no lattice.
    [[nodiscard]] bool is_solid() const { return material_.cohesion.shear_modulus > 0; }
    [[nodiscard]] const NamedMaterial& material() const { return material_; }
    [[nodiscard]] double energy() const { return energy_; }
    [[nodiscard]] const Vec<double, 2>& cell() const { return cell_; }
    [[nodiscard]] double density() const { return density_; }
    /// Of longitudinal waves; for a lattice, from its static modulus.
    [[nodiscard]] double sound_speed() const { return sound_speed_; }
    [[nodiscard]] double pressure() const { return pressure_; }
    [[nodiscard]] Index fewest_rows() const { return fewest_rows_; }

    [[nodiscard]] Simulation start(const Setup& setup) const;
    /// Of a lattice, once it has relaxed: xx, yy and xy.
    [[nodiscard]] Vec<double, 3> stress(const Vec<double, 3>& strain) const;

private:
    void cut_fluid(const Configuration& configuration);
    void cut_crystal(const Configuration& configuration);
    [[nodiscard]] std::string ends_of(const Setup& setup) const;
    void shape_fluid(const Setup& setup, Configuration& made) const;
    void shape_crystal(const Setup& setup, Configuration& made) const;

    DeviceChoice device_;
    std::string model_;
    std::optional<Configuration> base_;
    NamedMaterial material_;
    Vec<double, 2> cell_{};
    Vec<double, 3> prestrain_{};
    double density_ = 0;
    double energy_ = 0;
    double sound_speed_ = 0;
    double pressure_ = 0;
    double usual_step_ = 0;
    Index fewest_rows_ = 4;
};

}  // namespace ejecta::materials_test
