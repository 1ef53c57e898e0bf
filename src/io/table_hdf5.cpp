#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/openpmd.hpp"
#include "io/table.hpp"

namespace ejecta::io {
namespace {

/// One of openPMD's record components: a dataset, or a group that stands for a constant one.
class Component {
public:
    Component(const Hdf5Object& parent, const std::string& name) : object_(parent.open(name)) {}

    [[nodiscard]] bool holds_numbers() const {
        return !object_.is_group() ||
               (object_.has_attribute("value") && object_.has_attribute("shape"));
    }

    [[nodiscard]] std::size_t length() const {
        if (!object_.is_group()) return object_.length();
        constexpr double kMostRows = 1e12;
        const std::vector<double> shape = object_.numbers("shape");
        const double rows = std::reduce(shape.begin(), shape.end(), 1.0, std::multiplies());
        return rows > 0 && rows < kMostRows ? static_cast<std::size_t>(rows) : 0;
    }

    /// In SI.
    [[nodiscard]] std::vector<double> read(std::size_t first, std::size_t count) const {
        std::vector<double> values = object_.is_group()
                                         ? std::vector(count, object_.numbers("value")[0])
                                         : object_.read(first, count);
        const double unit = object_.has_attribute("unitSI") ? object_.numbers("unitSI")[0] : 1;
        for (double& value : values) value *= unit;
        return values;
    }

private:
    Hdf5Object object_;
};

/// How a column comes from the components: the first, plus or times or over the others.
struct Recipe {
    enum class Join { kPlus, kTimes, kOver };
    std::string name;
    std::string path;
    std::vector<std::pair<Join, std::string>> others{};
};

bool is_flagged(const Hdf5Object& record, const char* attribute) {
    return record.has_attribute(attribute) && record.numbers(attribute)[0] != 0;
}

}  // namespace

class Table::Hdf5Reader {
public:
    Hdf5Reader(const std::filesystem::path& path, const ColumnKinds& expected,
               const std::function<void(const Table&)>& take)
        : file_(Hdf5Object::open_file(path)), batch_(path), expected_(expected), take_(take) {}

    void read() {
        if (!file_.has_member("data") || !file_.open("data").is_group()) {
            std::vector<Recipe> datasets;
            for (const std::string& name : file_.members()) datasets.push_back({name, name});
            read_rows(file_, datasets, nullptr);
            return;
        }
        const std::vector<std::string> steps = file_.open("data").members();
        if (steps.size() != 1)
            batch_.fail("it does not hold exactly one snapshot; name one that does");
        const Hdf5Object iteration = file_.open("data/" + steps[0]);
        if (!iteration.has_member("particles"))
            batch_.fail("the snapshot holds no particles; give one that does");
        const Hdf5Object particles = iteration.open("particles");
        for (const std::string& material : particles.members())
            read_species(particles.open(material), material);
    }

private:
    using Join = Recipe::Join;

    void read_species(const Hdf5Object& species, const std::string& material) {
        if (species.has_attribute(kStrideAttribute)) {
            batch_.fail(
                "it holds only a sample of the particles; give a snapshot whose "
                "output.particle_stride was 1");
        }
        const auto has = [&](const char* record) { return species.has_member(record); };
        const auto require = [&](bool is_there, const char* record) {
            if (is_there) return;
            batch_.fail(fmt::format(
                "the species \"{}\" has no record {}; give a snapshot with particles and all "
                "their fields",
                material, record));
        };
        require(has("position"), "position");
        require(has("mass"), "mass");
        require(has("velocity") || has("momentum"), "velocity");
        // One of ours has them unless they were left out, and their defaults would then be wrong.
        if (file_.has_member("view")) {
            require(has("density"), "density");
            require(has("specific_internal_energy") || has("pressure"), "specific_internal_energy");
        }
        // A record is that of one of the real particles that a weighting counts, unless it says.
        const auto of_whole = [&](const char* record, Recipe recipe) {
            if (has("weighting") && !is_flagged(species.open(record), "macroWeighted"))
                recipe.others.emplace_back(Join::kTimes, "weighting");
            return recipe;
        };
        const Recipe mass = of_whole("mass", {"mass", "mass"});
        std::vector<Recipe> recipes{mass};
        if (has("density")) recipes.push_back({"density", "density"});
        for (const char* heat : {"specific_internal_energy", "pressure", "temperature"}) {
            if (!has(heat)) continue;
            recipes.push_back({heat, heat});
            break;
        }
        for (const std::string& axis : species.open("position").members()) {
            recipes.push_back({axis, "position/" + axis});
            if (has("positionOffset"))
                recipes.back().others.emplace_back(Join::kPlus, "positionOffset/" + axis);
            if (has("velocity")) {
                recipes.push_back({"velocity_" + axis, "velocity/" + axis});
                continue;
            }
            recipes.push_back(of_whole("momentum", {"velocity_" + axis, "momentum/" + axis}));
            recipes.back().others.emplace_back(Join::kOver, "mass");
            if (!mass.others.empty()) recipes.back().others.emplace_back(Join::kOver, "weighting");
        }
        read_rows(species, recipes, &material);
    }

    [[nodiscard]] std::size_t length_of(const Hdf5Object& group, const std::string& path) const {
        const std::size_t stroke = path.find('/');
        if (stroke != std::string::npos &&
            !group.open(path.substr(0, stroke)).has_member(path.substr(stroke + 1)))
            batch_.fail(fmt::format("the record {} is missing; add it", path));
        const Component component(group, path);
        if (!component.holds_numbers()) {
            batch_.fail(fmt::format(
                "{} is a group; give an openPMD file, or one with only datasets of numbers", path));
        }
        return component.length();
    }

    [[nodiscard]] static std::vector<double> follow(const Recipe& recipe, const Hdf5Object& group,
                                                    std::size_t first, std::size_t count) {
        std::vector<double> values = Component(group, recipe.path).read(first, count);
        for (const auto& [join, path] : recipe.others) {
            const std::vector<double> other = Component(group, path).read(first, count);
            for (std::size_t n = 0; n < count; ++n) {
                values[n] = join == Join::kPlus    ? values[n] + other[n]
                            : join == Join::kTimes ? values[n] * other[n]
                                                   : values[n] / other[n];
            }
        }
        return values;
    }

    /// Even with no rows there is a batch, so that its columns are checked.
    void read_rows(const Hdf5Object& group, const std::vector<Recipe>& recipes,
                   const std::string* material) {
        constexpr std::size_t kBatchRows = 1 << 16;
        NamedValues<std::size_t> lengths;
        for (const Recipe& recipe : recipes) {
            lengths.push_back({recipe.name, length_of(group, recipe.path)});
            for (const auto& other : recipe.others)
                lengths.push_back({other.second, length_of(group, other.second)});
        }
        const std::size_t rows = batch_.common_length(lengths);
        for (std::size_t first = 0; first == 0 || first < rows; first += kBatchRows) {
            const std::size_t count = batch_.rows_ = std::min(kBatchRows, rows - first);
            batch_.columns_.clear();
            if (material != nullptr) {
                batch_.columns_.push_back(
                    {"material", std::vector(count, std::nan("")), std::vector(count, *material)});
            }
            for (const Recipe& recipe : recipes)
                batch_.columns_.push_back({recipe.name, follow(recipe, group, first, count), {}});
            batch_.interpret(expected_);
            take_(batch_);
            batch_.rows_before_ += count;
        }
    }

    Hdf5Object file_;
    Table batch_;
    const ColumnKinds& expected_;
    const std::function<void(const Table&)>& take_;
};

void Table::read_hdf5(const std::filesystem::path& path, const ColumnKinds& expected,
                      const std::function<void(const Table&)>& take) {
    Hdf5Reader(path, expected, take).read();
}

}  // namespace ejecta::io
