import { Fresh } from './fresh';
import { SignUpForm } from './sign-up-form';

export default function Page() {
  return (
    <>
      <h1>Sign up</h1>
      <Fresh>
        <SignUpForm />
      </Fresh>
    </>
  );
}
