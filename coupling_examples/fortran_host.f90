! A host in Fortran: one cell, one year of seasons in hourly steps. It prints daily mean fluxes as CSV.
!
!     bmi-sediment export CONFIG --out bed
!     gfortran bed/bmi_sediment.f90 fortran_host.f90 -Lbed -lbmi_sediment -Wl,-rpath,"$PWD/bed" -o fortran_host
!     ./fortran_host > fluxes.csv
program fortran_host
   use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
   use bmi_sediment
   implicit none

   real(dp), allocatable :: state(:), inputs(:), fluxes(:), mean(:)  ! fluxes are in mmol m-2 s-1
   real(dp) :: summer
   type(sediment_variable) :: flux
   integer :: temperature, oxygen, carbon, day, hour, n, status

   if (.not. sediment_library_matches()) call fail('the library is from another version of bmi-sediment')
   temperature = input('bottom_temperature')
   oxygen = input('bottom_oxygen')
   carbon = input('organic_carbon_deposition')

   state = sediment_initial_state()
   inputs = sediment_unset_inputs()
   allocate (fluxes(sediment_count(sediment_fluxes)), mean(sediment_count(sediment_fluxes)))

   write (*, '(a)', advance='no') 'day'
   do n = 1, size(fluxes)
      flux = sediment_describe(sediment_fluxes, n)
      write (*, '(2a)', advance='no') ',', flux%short_name
   end do
   write (*, '()')
   do day = 0, 364
      mean = 0
      do hour = 0, 23
         summer = -cos(2*acos(-1.0_dp)*(day + hour/24.0_dp)/365)
         inputs(temperature) = 12 + 8*summer      ! degC
         inputs(oxygen) = 150 - 140*summer        ! mmol m-3
         inputs(carbon) = (25 + 15*summer)/86400  ! mmol m-2 s-1; nitrogen and phosphorus follow
         status = sediment_advance(state, inputs, 3600.0_dp, fluxes)
         if (status /= sediment_ok) call fail(sediment_message(status))
         mean = mean + fluxes/24
      end do
      write (*, '(i0, *(:, ",", g0))') day + 1, mean
   end do

contains

   integer function input(name)
      character(*), intent(in) :: name
      input = sediment_find(sediment_inputs, name)
      if (input == 0) call fail('the library has no input '//name)
   end function

   subroutine fail(cause)
      character(*), intent(in) :: cause
      write (error_unit, '(2a)') 'fortran_host: ', cause
      error stop 1
   end subroutine

end program
