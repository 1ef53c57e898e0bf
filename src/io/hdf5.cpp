#include "io/hdf5.hpp"

#include <fmt/core.h>
#include <hdf5.h>

#include <algorithm>
#include <type_traits>
#include <utility>

#include "ejecta/error.hpp"

namespace ejecta::io {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

/// The innermost message on HDF5's error stack, cut down to the system's own words if it has them.
std::string last_failure() {
    std::string message = "unknown HDF5 error";
    const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* out) -> herr_t {
        if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
        return 0;
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &message);
    constexpr std::string_view kMarker = "error message = '";
    const std::size_t marker = message.find(kMarker);
    if (marker == std::string::npos) return message;
    const std::size_t begin = marker + kMarker.size();
    return message.substr(begin, message.find('\'', begin) - begin);
}

void quieten_library() {
    // HDF5's own clean-up at exit crashes on a file that could not be closed, as on a full disk.
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

template <class T>
hid_t native_type() {
    if constexpr (std::is_same_v<T, float>) return H5T_NATIVE_FLOAT;
    if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
    if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
}

/// How a dataset is cut for writing and compressing: along its first long axis, into about 1 MB.
struct Blocks {
    explicit Blocks(const Extents& whole) : extents(whole) {
        constexpr std::uint64_t kValues = 1 << 17;
        while (axis + 1 < whole.size() && whole[axis] == 1) ++axis;
        for (std::size_t a = axis + 1; a < whole.size(); ++a) layer *= whole[a];
        extents[axis] = std::min(whole[axis], (kValues + layer - 1) / layer);
    }

    [[nodiscard]] std::size_t size() const { return extents[axis] * layer; }

    Extents extents;
    std::size_t axis = 0;
    std::uint64_t layer = 1;
};

}  // namespace

Hdf5Object::Hdf5Object(Id id, std::string file, bool reading)
    : id_(id), file_(std::move(file)), reading_(reading) {
    check(id);
}

Hdf5Object::Hdf5Object(Hdf5Object&& other) noexcept
    : id_(std::exchange(other.id_, H5I_INVALID_HID)),
      file_(std::move(other.file_)),
      reading_(other.reading_) {}

Hdf5Object::~Hdf5Object() {
    if (id_ >= 0) H5Idec_ref(id_);
}

// Many clusters' file systems refuse locks, and a file has its name only once it is whole.
Hdf5Object Hdf5Object::without_locks(const std::filesystem::path& path, bool reading) {
    quieten_library();
    Hdf5Object access(H5Pcreate(H5P_FILE_ACCESS), path.string(), reading);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    access.check(H5Pset_file_locking(access.id_, false, true));
#endif
    return access;
}

Hdf5Object Hdf5Object::create_file(const std::filesystem::path& path) {
    const Hdf5Object access = without_locks(path, false);
    // Small writes would be buffered, and fail unseen on closing.
    access.check(H5Pset_sieve_buf_size(access.id_, 0));
    return {H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id_), path.string(), false};
}

Hdf5Object Hdf5Object::open_file(const std::filesystem::path& path) {
    const Hdf5Object access = without_locks(path, true);
    return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id_), path.string(), true};
}

Hdf5Object Hdf5Object::open(const std::string& name) const {
    return own(H5Oopen(id_, name.c_str(), H5P_DEFAULT));
}

std::vector<std::string> Hdf5Object::members() const {
    std::vector<std::string> names;
    const auto note = [](hid_t, const char* name, const H5L_info_t*, void* out) -> herr_t {
        static_cast<std::vector<std::string>*>(out)->emplace_back(name);
        return 0;
    };
    check(H5Literate(id_, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &names));
    return names;
}

bool Hdf5Object::has_attribute(const char* name) const { return H5Aexists(id_, name) > 0; }

std::vector<double> Hdf5Object::numbers(const char* attribute) const {
    const Hdf5Object found = own(H5Aopen(id_, attribute, H5P_DEFAULT));
    const hssize_t count = H5Sget_simple_extent_npoints(own(H5Aget_space(found.id_)).id_);
    check(count - 1);
    std::vector<double> values(count);
    check(H5Aread(found.id_, H5T_NATIVE_DOUBLE, values.data()));
    return values;
}

bool Hdf5Object::has_member(const std::string& name) const {
    return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0;
}

bool Hdf5Object::is_group() const { return H5Iget_type(id_) == H5I_GROUP; }

std::size_t Hdf5Object::length() const {
    const hssize_t count = H5Sget_simple_extent_npoints(own(H5Dget_space(id_)).id_);
    check(count);
    return count;
}

std::vector<double> Hdf5Object::read(std::size_t first, std::size_t count) const {
    std::vector<double> values(count);
    if (count == 0) return values;
    const Hdf5Object place = own(H5Dget_space(id_));
    std::vector<hsize_t> extents(H5S_MAX_RANK);
    const int axes = H5Sget_simple_extent_dims(place.id_, extents.data(), nullptr);
    check(axes);
    if (axes == 1) {
        const hsize_t start = first;
        const hsize_t size = count;
        check(H5Sselect_hyperslab(place.id_, H5S_SELECT_SET, &start, nullptr, &size, nullptr));
    } else if (axes > 1) {
        std::vector<hsize_t> points(count * axes);
        for (std::size_t n = 0; n < count; ++n) {
            hsize_t rest = first + n;
            for (int a = axes - 1; a >= 0; rest /= extents[a--])
                points[n * axes + a] = rest % extents[a];
        }
        check(H5Sselect_elements(place.id_, H5S_SELECT_SET, count, points.data()));
    }
    check(
        H5Dread(id_, H5T_NATIVE_DOUBLE, space({count}).id_, place.id_, H5P_DEFAULT, values.data()));
    return values;
}

void Hdf5Object::close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

void Hdf5Object::check(Id status) const {
    if (status < 0 && reading_) {
        throw InputError(
            fmt::format("cannot read {}: {}; give a snapshot with particles and all their fields, "
                        "or an HDF5 file with "
                        "only datasets of numbers",
                        file_, last_failure()));
    }
    if (status < 0) {
        throw Error(fmt::format("cannot write {}: {}; check the space and permissions there", file_,
                                last_failure()));
    }
}

Hdf5Object Hdf5Object::space(const Extents& extents) const {
    const std::vector<hsize_t> sizes(extents.begin(), extents.end());
    return own(sizes.empty()
                   ? H5Screate(H5S_SCALAR)
                   : H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
}

/// With no time stamps, two runs write the very same bytes.
Hdf5Object Hdf5Object::untimed(Id property_class) const {
    Hdf5Object properties = own(H5Pcreate(property_class));
    check(H5Pset_obj_track_times(properties.id_, false));
    return properties;
}

Hdf5Object Hdf5Object::add_group(const std::string& name) const {
    return own(
        H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, untimed(H5P_GROUP_CREATE).id_, H5P_DEFAULT));
}

void Hdf5Object::write_block(Id type, const void* values, const Extents& first,
                             const Extents& extents) const {
    const std::vector<hsize_t> start(first.begin(), first.end());
    const std::vector<hsize_t> count(extents.begin(), extents.end());
    const Hdf5Object place = own(H5Dget_space(id_));
    check(H5Sselect_hyperslab(place.id_, H5S_SELECT_SET, start.data(), nullptr, count.data(),
                              nullptr));
    check(H5Dwrite(id_, type, space(extents).id_, place.id_, H5P_DEFAULT, values));
}

template <class T>
Hdf5Object Hdf5Object::add_dataset(const std::string& name, const Pieces<T>& values,
                                   const Extents& extents, int compression) const {
    const Blocks blocks(extents);
    const Hdf5Object properties = untimed(H5P_DATASET_CREATE);
    // A chunk's index takes more room than a small dataset could save.
    constexpr std::size_t kWorthCompressing = 512;
    const bool is_chunked = compression > 0 && blocks.size() >= kWorthCompressing;
    if (is_chunked) {
        const std::vector<hsize_t> chunk(blocks.extents.begin(), blocks.extents.end());
        check(H5Pset_chunk(properties.id_, static_cast<int>(chunk.size()), chunk.data()));
        check(H5Pset_shuffle(properties.id_));
        check(H5Pset_deflate(properties.id_, compression));
    }
    Hdf5Object dataset = own(H5Dcreate2(id_, name.c_str(), native_type<T>(), space(extents).id_,
                                        H5P_DEFAULT, properties.id_, H5P_DEFAULT));
    if (blocks.size() == 0) return dataset;

    std::vector<T> block;
    Extents first(extents.size());
    const auto write_out = [&] {
        Extents filled = blocks.extents;
        filled[blocks.axis] = block.size() / blocks.layer;
        dataset.write_block(native_type<T>(), block.data(), first, filled);
        first[blocks.axis] += filled[blocks.axis];
        block.clear();
    };
    values([&](std::span<const T> piece) {
        while (!piece.empty()) {
            const auto taken = piece.first(std::min(piece.size(), blocks.size() - block.size()));
            block.insert(block.end(), taken.begin(), taken.end());
            piece = piece.subspan(taken.size());
            if (block.size() == blocks.size()) write_out();
        }
    });
    if (!block.empty()) write_out();
    // Chunks are buffered too. A flush costs more with each dataset that the file has.
    if (is_chunked) check(H5Dflush(dataset.id_));
    return dataset;
}

template Hdf5Object Hdf5Object::add_dataset<float>(const std::string&, const Pieces<float>&,
                                                   const Extents&, int) const;
template Hdf5Object Hdf5Object::add_dataset<double>(const std::string&, const Pieces<double>&,
                                                    const Extents&, int) const;
template Hdf5Object Hdf5Object::add_dataset<std::uint64_t>(const std::string&,
                                                           const Pieces<std::uint64_t>&,
                                                           const Extents&, int) const;

void Hdf5Object::set_raw(const char* attribute, Id type, const void* values,
                         const Extents& extents) const {
    const Hdf5Object made =
        own(H5Acreate2(id_, attribute, type, space(extents).id_, H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(made.id_, type, values));
}

void Hdf5Object::set_strings(const char* attribute, const std::vector<std::string>& values,
                             const Extents& extents) const {
    std::size_t length = 1;
    for (const std::string& value : values) length = std::max(length, value.size());
    std::string packed;
    for (const std::string& value : values)
        packed += value + std::string(length - value.size(), '\0');
    const Hdf5Object type = own(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type.id_, length));
    check(H5Tset_strpad(type.id_, H5T_STR_NULLPAD));
    set_raw(attribute, type.id_, packed.data(), extents);
}

void Hdf5Object::set(const char* attribute, const std::string& value) const {
    set_strings(attribute, {value}, {});
}

void Hdf5Object::set(const char* attribute, const std::vector<std::string>& values) const {
    set_strings(attribute, values, {values.size()});
}

void Hdf5Object::set(const char* attribute, double value) const {
    set_raw(attribute, H5T_NATIVE_DOUBLE, &value, {});
}

void Hdf5Object::set(const char* attribute, std::uint32_t value) const {
    set_raw(attribute, H5T_NATIVE_UINT32, &value, {});
}

void Hdf5Object::set(const char* attribute, const std::vector<double>& values) const {
    set_raw(attribute, H5T_NATIVE_DOUBLE, values.data(), {values.size()});
}

void Hdf5Object::set(const char* attribute, const Extents& values) const {
    set_raw(attribute, H5T_NATIVE_UINT64, values.data(), {values.size()});
}

}  // namespace ejecta::io
