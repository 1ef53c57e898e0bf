#include <algorithm>
#include <cmath>

#include "io/openpmd.hpp"
#include "io/table.hpp"

namespace ejecta::io {

class Table::Hdf5Reader {
public:
    Hdf5Reader(const std::filesystem::path& path, const std::function<void(const Table&)>& take)
        : file_(Hdf5Object::open_file(path)), batch_(path), take_(take) {}

    void read() {
        const std::vector<std::string> top = file_.members();
        if (std::count(top.begin(), top.end(), "data") == 0) {
            NamedValues<std::string> datasets;
            for (const std::string& name : top) datasets.push_back({name, name});
            read_rows(file_, datasets, nullptr);
            return;
        }
        const std::vector<std::string> steps = file_.open("data").members();
        if (steps.size() != 1)
            batch_.fail("it does not hold exactly one snapshot; name one that does");
        const Hdf5Object particles = file_.open("data/" + steps[0] + "/particles");
        for (const std::string& material : particles.members())
            read_species(particles.open(material), material);
    }

private:
    void read_species(const Hdf5Object& species, const std::string& material) {
        if (species.has_attribute(kStrideAttribute)) {
            batch_.fail(
                "it holds only a sample of the particles; give a snapshot whose "
                "output.particle_stride was 1");
        }
        NamedValues<std::string> datasets;
        for (const char* name : {"mass", "density", "specific_internal_energy"})
            datasets.push_back({name, name});
        for (const std::string& axis : species.open("position").members()) {
            datasets.push_back({axis, "position/" + axis});
            datasets.push_back({"velocity_" + axis, "velocity/" + axis});
        }
        read_rows(species, datasets, &material);
    }

    /// Even with no rows there is a batch, so that its columns are checked.
    void read_rows(const Hdf5Object& group, const NamedValues<std::string>& datasets,
                   const std::string* material) {
        constexpr std::size_t kBatchRows = 1 << 16;
        std::vector<Hdf5Object> opened;
        NamedValues<std::size_t> lengths;
        for (const auto& [name, path] : datasets)
            lengths.push_back({name, opened.emplace_back(group.open(path)).length()});
        const std::size_t rows = batch_.common_length(lengths);
        for (std::size_t first = 0; first == 0 || first < rows; first += kBatchRows) {
            const std::size_t count = batch_.rows_ = std::min(kBatchRows, rows - first);
            batch_.columns_.clear();
            if (material != nullptr) {
                batch_.columns_.push_back(
                    {"material", std::vector(count, std::nan("")), std::vector(count, *material)});
            }
            for (std::size_t n = 0; n < opened.size(); ++n)
                batch_.columns_.push_back({lengths[n].name, opened[n].read(first, count), {}});
            take_(batch_);
            batch_.rows_before_ += count;
        }
    }

    Hdf5Object file_;
    Table batch_;
    const std::function<void(const Table&)>& take_;
};

void Table::read_hdf5(const std::filesystem::path& path,
                      const std::function<void(const Table&)>& take) {
    Hdf5Reader(path, take).read();
}

}  // namespace ejecta::io
