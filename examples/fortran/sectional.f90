! A sectional model of Brownian coagulation: an hour of a dense, fresh aerosol in air that cools.
!
! The step is the semi-implicit one of Jacobson (Fundamentals of Atmospheric Modeling, 2005, ch. 15).
! It conserves volume and keeps every bin positive, whatever its length.
program sectional
    use, intrinsic :: iso_fortran_env, only: error_unit
    use akquad
    implicit none
    integer, parameter :: dp = c_double, bins = 60, periods = 6, steps = 300
    real(dp), parameter :: ratio = 1.5_dp, dt = 2, first_number = 1e12_dp, first_mean = 4e-24_dp
    real(dp) :: edge(0:bins), centre(bins), volume(bins), beta(bins, bins), first_volume
    type(c_ptr) :: kernel
    integer :: i, period

    ! Diameters from 1 nm to 3 um. The start is exponential in volume, around 20 nm.
    edge = [(5e-28_dp*ratio**i, i = 0, bins)]
    centre = sqrt(edge(:bins - 1)*edge(1:))
    volume = centre*first_number*(exp(-edge(:bins - 1)/first_mean) - exp(-edge(1:)/first_mean))
    first_volume = sum(volume)

    call check(akq_kernel_new_named('fuchs', kernel))
    print '(a)', ' minutes  kelvin   number/m3   volume/start'
    do period = 1, periods
        call check(akq_kernel_set(kernel, 'temperature', 300.0_dp - 5*period))
        call check(akq_bin_means(kernel, bins, edge, bins, edge, 1e-6_dp, beta))
        do i = 1, steps
            call advance()
        end do
        print '(2i8, es12.4, f15.12)', nint(period*steps*dt/60), 300 - 5*period, &
            sum(volume/centre), sum(volume)/first_volume
    end do
    call akq_kernel_free(kernel)

    if (.not. abs(sum(volume)/first_volume - 1) < 1e-12_dp) error stop 'volume is not conserved'
    if (any(volume < 0)) error stop 'a bin is negative'
    if (.not. sum(volume/centre) < first_number/2) error stop 'the particles did not coagulate'
contains
    ! Volume moves only upward, so each bin is solved in turn from the smallest.
    subroutine advance()
        real(dp) :: number(bins), gain(bins), flow(bins), merged, share
        integer :: k, j, below
        number = volume/centre
        gain = 0
        do k = 1, bins
            ! flow(i) is the part of bin k's volume that goes to bin i in a second. A merged particle
            ! is shared between the two bins around it, so that number and volume are both right.
            flow = 0
            below = k
            do j = 1, bins
                merged = min(centre(k) + centre(j), centre(bins))
                do while (below < bins - 1)
                    if (centre(below + 1) > merged) exit
                    below = below + 1
                end do
                if (below == bins) exit
                share = (centre(below + 1) - merged)/(centre(below + 1) - centre(below)) &
                        *centre(below)/merged
                flow(below) = flow(below) + share*beta(j, k)*number(j)
                flow(below + 1) = flow(below + 1) + (1 - share)*beta(j, k)*number(j)
            end do
            volume(k) = (volume(k) + dt*gain(k))/(1 + dt*sum(flow(k + 1:)))
            gain(k + 1:) = gain(k + 1:) + flow(k + 1:)*volume(k)
        end do
    end subroutine

    subroutine check(status)
        integer(c_int), intent(in) :: status
        if (status /= AKQ_OK) then
            write (error_unit, '(a)') akq_last_error()
            error stop
        end if
    end subroutine
end program
