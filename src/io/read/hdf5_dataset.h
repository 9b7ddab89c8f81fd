/* The functions of the HDF5 library, and how a dataset becomes a table. Only for builds that have it. */
#ifndef SPINREF_IO_READ_HDF5_DATASET_H
#define SPINREF_IO_READ_HDF5_DATASET_H

#include <hdf5.h>

#include "io/read/optional_library.h"
#include "io/read/table.h"

/* HDF5 1.12 renamed these. */
#if H5_VERSION_GE(1, 12, 0)
#define VISIT_LINKS H5Lvisit2
typedef H5L_info2_t link_facts;
#else
#define VISIT_LINKS H5Lvisit
typedef H5L_info_t link_facts;
#endif
#define EXPANDED(X, name) X(name)

/* clang-format off */
#define HDF5_SYMBOLS(X) \
    X(H5open) X(H5free_memory) X(H5Eget_auto2) X(H5Eset_auto2) X(H5Idec_ref)  X(H5Iget_type) \
    X(H5P_CLS_FILE_ACCESS_ID_g) X(H5Pcreate) X(H5Pset_fapl_core) X(H5Pset_file_image) X(H5Pget_layout) \
    X(H5Pget_chunk) X(H5Pget_external_count) X(H5Pget_nfilters) X(H5Pget_filter2) X(H5Zfilter_avail) \
    X(H5Fopen) EXPANDED(X, VISIT_LINKS) X(H5Oopen) X(H5Aexists) X(H5Aiterate2) X(H5Aopen) X(H5Aget_type) \
    X(H5Dget_type) X(H5Dget_space) X(H5Dget_create_plist) X(H5Dread) \
    X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) \
    X(H5Tget_native_type) X(H5Tget_class) X(H5Tget_size) X(H5Tget_sign) X(H5Tget_order) X(H5Tget_fields) \
    X(H5Tis_variable_str) X(H5Tget_nmembers) X(H5Tget_member_name) X(H5Tget_member_type) \
    X(H5Tget_member_offset) X(H5Tget_strpad) X(H5Tget_super)
/* clang-format on */

typedef struct {
    HDF5_SYMBOLS(DECLARE_SYMBOL)
} hdf5_library;

static inline void hdf5_release(const hdf5_library *call, hid_t id)
{
    if (id >= 0)
        call->H5Idec_ref(id);
}

/* Refuses a dataset whose values lie in other files, or whose chunks are beyond the limits. */
void hdf5_check_storage(const hdf5_library *call, source *in, hid_t dataset);

/* With `by_columns`, the file lists the dimensions backwards. */
void hdf5_load_dataset(const hdf5_library *call, table *t, hid_t dataset, bool by_columns);

#endif
