! The Fortran 2008 module of libakquad. Compile it with your program, and link -lakquad.
!
! Names, arguments and statuses are those of the C headers, which document them. What differs:
! - Handles are type(c_ptr), sizes are integer(c_size_t), and callbacks are bind(c) procedures.
! - Names and messages are Fortran strings. Trailing blanks are ignored, and C's NULL is ''.
! - The lists akq_catalog_name and akq_kernel_parameter count from 0, as in C.
! - A rule's arrays are pointers into the rule: read them only, and not after akq_rule_free.
! - C's rows are Fortran's columns: akq_kernel_matrix sets beta(j, i) to the kernel at v(i), w(j).
module akquad
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: c_ptr, c_null_ptr, c_loc, c_f_pointer, c_associated, c_int, c_size_t, c_double, &
              c_double_complex
    public :: akq_fn, akq_kernel_fn, akq_kernel_batch_fn, akq_complex_fn, akq_complex_kernel_fn, &
              akq_rule_laguerre, akq_rule_hermite, akq_rule_legendre, akq_rule_size, &
              akq_rule_free, akq_kernel_new, akq_kernel_new_batch, akq_kernel_new_sum, &
              akq_kernel_clone, akq_kernel_free, akq_kernel_declare_symmetric, &
              akq_kernel_declare_degree, akq_kernel_declare_break, akq_kernel_eval, &
              akq_kernel_matrix, akq_quad1, akq_quad2, akq_quad2_sequence, akq_error_slope, &
              akq_remainder, akq_quad2_convergence, akq_remainder_function, &
              akq_contour_remainder1, akq_contour_remainder2, akq_exponential, akq_gamma, &
              akq_lognormal, akq_dist_moment, akq_exact_average, akq_average_kernel, akq_mean, &
              akq_mean_binned, akq_collision_moment, akq_collision_moment_fixed, akq_number_decay, &
              akq_gel_time, akq_number_density, akq_evolve, akq_version, akq_simd, akq_last_error, &
              akq_strerror, akq_catalog_name, akq_kernel_parameter, akq_kernel_new_named, &
              akq_kernel_set, akq_kernel_get, akq_rule_nodes, akq_rule_weights, &
              akq_rule_log_weights, akq_rule_scaled_weights

    integer(c_int), parameter, public :: &
        AKQ_VERSION_MAJOR = 1, AKQ_VERSION_MINOR = 0, AKQ_VERSION_PATCH = 0
    character(*), parameter, public :: AKQ_VERSION_STRING = '1.0.0'
    integer(c_size_t), parameter, public :: AKQ_MAX_POINTS = 20000
    integer(c_int), parameter, public :: &
        AKQ_OK = 0, AKQ_EINVAL = 1, AKQ_ENOMEM = 2, AKQ_ELAPACK = 3, AKQ_ENONFINITE = 4, &
        AKQ_EABORT = 5, AKQ_ETOL = 6, AKQ_EDIVERGE = 7, AKQ_EPROPERTY = 8, AKQ_ERANGE = 9, &
        AKQ_EGELATION = 10
    integer(c_int), parameter, public :: AKQ_LOSS = 0, AKQ_GAIN = 1, AKQ_NET = 2

    type, bind(c), public :: akq_result
        real(c_double) :: value, error
        integer(c_size_t) :: evals
    end type
    type, bind(c), public :: akq_average
        real(c_double) :: p, q, error
        integer(c_size_t) :: evals
    end type
    type, bind(c), public :: akq_convergence
        real(c_double) :: sum, step, slope, remainder, corrected
    end type
    type, bind(c), public :: akq_dist
        integer(c_int32_t) :: family, reserved
        real(c_double) :: parameter(3)
    end type

    real(c_double), target :: no_points(0)

    abstract interface
        real(c_double) function akq_fn(x, data) bind(c)
            import
            real(c_double), value :: x
            type(c_ptr), value :: data
        end function
        real(c_double) function akq_kernel_fn(v, w, data) bind(c)
            import
            real(c_double), value :: v, w
            type(c_ptr), value :: data
        end function
        integer(c_int) function akq_kernel_batch_fn(n, v, w, beta, data) bind(c)
            import
            integer(c_size_t), value :: n
            real(c_double), intent(in) :: v(n), w(n)
            real(c_double), intent(out) :: beta(n)
            type(c_ptr), value :: data
        end function
        subroutine akq_complex_fn(z, f, data) bind(c)
            import
            complex(c_double_complex), intent(in) :: z
            complex(c_double_complex), intent(out) :: f
            type(c_ptr), value :: data
        end subroutine
        subroutine akq_complex_kernel_fn(z, w, beta, data) bind(c)
            import
            complex(c_double_complex), intent(in) :: z, w
            complex(c_double_complex), intent(out) :: beta
            type(c_ptr), value :: data
        end subroutine
    end interface

    ! rule.h
    interface
        integer(c_int) function akq_rule_laguerre(n, alpha, rule) bind(c)
            import
            integer(c_size_t), value :: n
            real(c_double), value :: alpha
            type(c_ptr), intent(out) :: rule
        end function
        integer(c_int) function akq_rule_hermite(n, rule) bind(c)
            import
            integer(c_size_t), value :: n
            type(c_ptr), intent(out) :: rule
        end function
        integer(c_int) function akq_rule_legendre(n, rule) bind(c)
            import
            integer(c_size_t), value :: n
            type(c_ptr), intent(out) :: rule
        end function
        integer(c_size_t) function akq_rule_size(rule) bind(c)
            import
            type(c_ptr), value :: rule
        end function
        subroutine akq_rule_free(rule) bind(c)
            import
            type(c_ptr), value :: rule
        end subroutine
    end interface

    ! kernel.h
    interface
        integer(c_int) function akq_kernel_new(fn, data, kernel) bind(c)
            import
            procedure(akq_kernel_fn) :: fn
            type(c_ptr), value :: data
            type(c_ptr), intent(out) :: kernel
        end function
        integer(c_int) function akq_kernel_new_batch(fn, data, kernel) bind(c)
            import
            procedure(akq_kernel_batch_fn) :: fn
            type(c_ptr), value :: data
            type(c_ptr), intent(out) :: kernel
        end function
        integer(c_int) function akq_kernel_new_sum(a, b, kernel) bind(c)
            import
            type(c_ptr), value :: a, b
            type(c_ptr), intent(out) :: kernel
        end function
        integer(c_int) function akq_kernel_clone(kernel, copy) bind(c)
            import
            type(c_ptr), value :: kernel
            type(c_ptr), intent(out) :: copy
        end function
        subroutine akq_kernel_free(kernel) bind(c)
            import
            type(c_ptr), value :: kernel
        end subroutine
        integer(c_int) function akq_kernel_declare_symmetric(kernel) bind(c)
            import
            type(c_ptr), value :: kernel
        end function
        integer(c_int) function akq_kernel_declare_degree(kernel, q) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: q
        end function
        integer(c_int) function akq_kernel_declare_break(kernel, volume) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: volume
        end function
        integer(c_int) function akq_kernel_eval(kernel, n, v, w, beta) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_size_t), value :: n
            real(c_double), intent(in) :: v(n), w(n)
            real(c_double), intent(inout) :: beta(n)
        end function
        integer(c_int) function akq_kernel_matrix(kernel, n, v, m, w, beta) bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_size_t), value :: n, m
            real(c_double), intent(in) :: v(n), w(m)
            real(c_double), intent(inout) :: beta(m, n)
        end function
    end interface

    ! quadrature.h and contour.h
    interface
        integer(c_int) function akq_quad1(rule, f, data, sum) bind(c)
            import
            type(c_ptr), value :: rule, data
            procedure(akq_fn) :: f
            real(c_double), intent(out) :: sum
        end function
        integer(c_int) function akq_quad2(rule, kernel, u, sum) bind(c)
            import
            type(c_ptr), value :: rule, kernel
            real(c_double), value :: u
            real(c_double), intent(out) :: sum
        end function
        integer(c_int) function akq_quad2_sequence(kernel, u, n, sums) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: u
            integer(c_size_t), value :: n
            real(c_double), intent(inout) :: sums(n)
        end function
        integer(c_int) function akq_error_slope(m, eps_m, n, eps_n, slope) bind(c)
            import
            integer(c_size_t), value :: m, n
            real(c_double), value :: eps_m, eps_n
            real(c_double), intent(out) :: slope
        end function
        integer(c_int) function akq_remainder(n, eps_n, slope, remainder) bind(c)
            import
            integer(c_size_t), value :: n
            real(c_double), value :: eps_n, slope
            real(c_double), intent(out) :: remainder
        end function
        integer(c_int) function akq_quad2_convergence(kernel, u, n, row) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: u
            integer(c_size_t), value :: n
            type(akq_convergence), intent(out) :: row
        end function
        integer(c_int) function akq_remainder_function(n, z, k) bind(c)
            import
            integer(c_size_t), value :: n
            complex(c_double_complex), intent(in) :: z
            complex(c_double_complex), intent(out) :: k
        end function
        integer(c_int) function akq_contour_remainder1(n, f, data, rtol, r) bind(c)
            import
            integer(c_size_t), value :: n
            procedure(akq_complex_fn) :: f
            type(c_ptr), value :: data
            real(c_double), value :: rtol
            type(akq_result), intent(out) :: r
        end function
        integer(c_int) function akq_contour_remainder2(n, f, data, rtol, r) bind(c)
            import
            integer(c_size_t), value :: n
            procedure(akq_complex_kernel_fn) :: f
            type(c_ptr), value :: data
            real(c_double), value :: rtol
            type(akq_result), intent(out) :: r
        end function
    end interface

    ! distribution.h and average.h
    interface
        type(akq_dist) function akq_exponential(mean_volume) bind(c)
            import
            real(c_double), value :: mean_volume
        end function
        type(akq_dist) function akq_gamma(mean_volume, shape) bind(c)
            import
            real(c_double), value :: mean_volume, shape
        end function
        type(akq_dist) function akq_lognormal(median_diameter, sigma_g) bind(c)
            import
            real(c_double), value :: median_diameter, sigma_g
        end function
        integer(c_int) function akq_dist_moment(f, order, moment) bind(c)
            import
            type(akq_dist), value :: f
            real(c_double), value :: order
            real(c_double), intent(out) :: moment
        end function
        integer(c_int) function akq_exact_average(kernel, average) bind(c)
            import
            type(c_ptr), value :: kernel
            type(akq_average), intent(out) :: average
        end function
        integer(c_int) function akq_average_kernel(kernel, rtol, average) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: rtol
            type(akq_average), intent(out) :: average
        end function
        integer(c_int) function akq_mean(kernel, f, g, rtol, mean) bind(c)
            import
            type(c_ptr), value :: kernel
            type(akq_dist), value :: f, g
            real(c_double), value :: rtol
            type(akq_result), intent(out) :: mean
        end function
        integer(c_int) function akq_mean_binned(kernel, n, v, count_v, m, w, count_w, mean) &
                bind(c)
            import
            type(c_ptr), value :: kernel
            integer(c_size_t), value :: n, m
            real(c_double), intent(in) :: v(n), count_v(n), w(m), count_w(m)
            real(c_double), intent(out) :: mean
        end function
        integer(c_int) function akq_collision_moment(kernel, f, g, change, order, rtol, moment) &
                bind(c)
            import
            type(c_ptr), value :: kernel
            type(akq_dist), value :: f, g
            integer(c_int), value :: change
            real(c_double), value :: order, rtol
            type(akq_result), intent(out) :: moment
        end function
        integer(c_int) function akq_collision_moment_fixed(kernel, f, g, change, order, points, &
                moment) bind(c)
            import
            type(c_ptr), value :: kernel
            type(akq_dist), value :: f, g
            integer(c_int), value :: change
            real(c_double), value :: order
            integer(c_size_t), value :: points
            real(c_double), intent(out) :: moment
        end function
    end interface

    ! solution.h
    interface
        integer(c_int) function akq_number_decay(p, q, m0, m1, t, m0_t) bind(c)
            import
            real(c_double), value :: p, q, m0, m1, t
            real(c_double), intent(out) :: m0_t
        end function
        integer(c_int) function akq_gel_time(p, q, m0, m1, t) bind(c)
            import
            real(c_double), value :: p, q, m0, m1
            real(c_double), intent(out) :: t
        end function
        integer(c_int) function akq_number_density(m0, m1, v, n) bind(c)
            import
            real(c_double), value :: m0, m1, v
            real(c_double), intent(out) :: n
        end function
        integer(c_int) function akq_evolve(kernel, m0, m1, n, t, rtol, m0_t) bind(c)
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: m0, m1, rtol
            integer(c_size_t), value :: n
            real(c_double), intent(in) :: t(n)
            real(c_double), intent(inout) :: m0_t(n)
        end function
    end interface

    ! The C functions that the procedures below wrap.
    interface
        pure type(c_ptr) function c_version() bind(c, name='akq_version')
            import
        end function
        pure type(c_ptr) function c_simd() bind(c, name='akq_simd')
            import
        end function
        pure type(c_ptr) function c_last_error() bind(c, name='akq_last_error')
            import
        end function
        pure type(c_ptr) function c_strerror(status) bind(c, name='akq_strerror')
            import
            integer(c_int), value :: status
        end function
        pure type(c_ptr) function c_catalog_name(index) bind(c, name='akq_catalog_name')
            import
            integer(c_size_t), value :: index
        end function
        pure type(c_ptr) function c_kernel_parameter(kernel, index) &
                bind(c, name='akq_kernel_parameter')
            import
            type(c_ptr), value :: kernel
            integer(c_size_t), value :: index
        end function
        pure integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
            import
            type(c_ptr), value :: text
        end function
        integer(c_int) function c_kernel_new_named(name, kernel) &
                bind(c, name='akq_kernel_new_named')
            import
            character(kind=c_char), intent(in) :: name(*)
            type(c_ptr), intent(out) :: kernel
        end function
        integer(c_int) function c_kernel_set(kernel, name, value) &
                bind(c, name='akq_kernel_set')
            import
            type(c_ptr), value :: kernel
            real(c_double), value :: value
            character(kind=c_char), intent(in) :: name(*)
        end function
        integer(c_int) function c_kernel_get(kernel, name, value) &
                bind(c, name='akq_kernel_get')
            import
            type(c_ptr), value :: kernel
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), intent(out) :: value
        end function
        type(c_ptr) function c_nodes(rule) bind(c, name='akq_rule_nodes')
            import
            type(c_ptr), value :: rule
        end function
        type(c_ptr) function c_weights(rule) bind(c, name='akq_rule_weights')
            import
            type(c_ptr), value :: rule
        end function
        type(c_ptr) function c_log_weights(rule) bind(c, name='akq_rule_log_weights')
            import
            type(c_ptr), value :: rule
        end function
        type(c_ptr) function c_scaled_weights(rule) bind(c, name='akq_rule_scaled_weights')
            import
            type(c_ptr), value :: rule
        end function
    end interface

contains

    ! Results have this explicit length, because gfortran keeps a deferred one in a static variable
    ! that threads would share.
    pure integer function length(text)
        type(c_ptr), intent(in) :: text
        length = 0
        if (c_associated(text)) length = int(c_strlen(text))
    end function

    subroutine copy_text(from, text)
        type(c_ptr), intent(in) :: from
        character(*), intent(out) :: text
        character(kind=c_char), pointer, contiguous :: letters(:)
        if (len(text) == 0) return
        call c_f_pointer(from, letters, [len(text)])
        text = transfer(letters, text)
    end subroutine

    ! Unlike //, this does not allocate.
    pure subroutine terminate(name, text)
        character(*), intent(in) :: name
        character(*), intent(out) :: text
        text = name
        text(len(text):) = c_null_char
    end subroutine

    function rule_array(rule, start) result(array)
        type(c_ptr), intent(in) :: rule, start
        real(c_double), pointer :: array(:)
        array => no_points
        if (c_associated(start)) call c_f_pointer(start, array, [akq_rule_size(rule)])
    end function

    function akq_version() result(text)
        character(length(c_version())) :: text
        call copy_text(c_version(), text)
    end function

    function akq_simd() result(text)
        character(length(c_simd())) :: text
        call copy_text(c_simd(), text)
    end function

    function akq_last_error() result(text)
        character(length(c_last_error())) :: text
        call copy_text(c_last_error(), text)
    end function

    function akq_strerror(status) result(text)
        integer(c_int), intent(in) :: status
        character(length(c_strerror(status))) :: text
        call copy_text(c_strerror(status), text)
    end function

    function akq_catalog_name(index) result(text)
        integer(c_size_t), intent(in) :: index
        character(length(c_catalog_name(index))) :: text
        call copy_text(c_catalog_name(index), text)
    end function

    function akq_kernel_parameter(kernel, index) result(text)
        type(c_ptr), intent(in) :: kernel
        integer(c_size_t), intent(in) :: index
        character(length(c_kernel_parameter(kernel, index))) :: text
        call copy_text(c_kernel_parameter(kernel, index), text)
    end function

    integer(c_int) function akq_kernel_new_named(name, kernel) result(status)
        character(*), intent(in) :: name
        type(c_ptr), intent(out) :: kernel
        character(len_trim(name) + 1) :: text
        call terminate(name, text)
        status = c_kernel_new_named(text, kernel)
    end function

    integer(c_int) function akq_kernel_set(kernel, parameter, value) result(status)
        type(c_ptr), intent(in) :: kernel
        character(*), intent(in) :: parameter
        real(c_double), intent(in) :: value
        character(len_trim(parameter) + 1) :: text
        call terminate(parameter, text)
        status = c_kernel_set(kernel, text, value)
    end function

    integer(c_int) function akq_kernel_get(kernel, parameter, value) result(status)
        type(c_ptr), intent(in) :: kernel
        character(*), intent(in) :: parameter
        real(c_double), intent(out) :: value
        character(len_trim(parameter) + 1) :: text
        call terminate(parameter, text)
        status = c_kernel_get(kernel, text, value)
    end function

    function akq_rule_nodes(rule) result(array)
        type(c_ptr), intent(in) :: rule
        real(c_double), pointer :: array(:)
        array => rule_array(rule, c_nodes(rule))
    end function

    function akq_rule_weights(rule) result(array)
        type(c_ptr), intent(in) :: rule
        real(c_double), pointer :: array(:)
        array => rule_array(rule, c_weights(rule))
    end function

    function akq_rule_log_weights(rule) result(array)
        type(c_ptr), intent(in) :: rule
        real(c_double), pointer :: array(:)
        array => rule_array(rule, c_log_weights(rule))
    end function

    function akq_rule_scaled_weights(rule) result(array)
        type(c_ptr), intent(in) :: rule
        real(c_double), pointer :: array(:)
        array => rule_array(rule, c_scaled_weights(rule))
    end function
end module
