(** The rational model meets the hypotheses of the theorems. *)

From Coq Require Import Lqa Qpower.
From Spinref Require Export Equilibrium Order Paths.

(** State a goal about [rationals] with the standard library's operations, for [ring] and [field]. *)
Ltac as_Qc := cbv [zero one add mul sub opp rationals integers carrier] in *.

Lemma Qc_square_nonnegative (a : Qc) : (0 <= a * a)%Qc.
Proof. unfold Qcle, Qcmult. cbn [this Q2Qc]. rewrite !Qred_correct. nra. Qed.

Lemma rationals_ordered : is_order (R := rationals) Qcle.
Proof.
  split; as_Qc.
  - apply Qcle_minus_iff.
  - apply Qc_square_nonnegative.
  - intros a b Ha Hb. exact (Qcplus_le_compat 0 a 0 b Ha Hb).
  - intros a b Ha Hb. rewrite <- (Qcmult_0_l b). now apply Qcmult_le_compat_r.
Qed.

#[export, refine] Instance rationals_field : ordered_field rationals :=
  {| at_most := Qcle; inverse := Qcinv; field_order := rationals_ordered |}.
Proof.
  - intros a b. destruct (Qclt_le_dec a b); auto using Qclt_le_weak.
  - intros a b. destruct (Qclt_le_dec b a); auto using Qclt_not_le.
  - intros a Ha. apply Qcmult_inv_r. intros ->. apply Ha, Qcle_refl.
Defined.

Lemma positive_add (a b : Qc) : (0 < a -> 0 <= b -> 0 < a + b)%Qc.
Proof. unfold Qclt, Qcle, Qcplus. cbn [this Q2Qc]. rewrite !Qred_correct. lra. Qed.

Lemma positive_mul (a b : Qc) : (0 < a -> 0 < b -> 0 < a * b)%Qc.
Proof. intros Ha Hb. rewrite <- (Qcmult_0_l b). now apply Qcmult_lt_compat_r. Qed.

Lemma positive_nonzero (a : Qc) : (0 < a -> a <> 0)%Qc.
Proof. now intros H ->. Qed.

Lemma biased_total m0 : sum spins (biased m0) = 1.
Proof. unfold biased. simpl. as_Qc. now field. Qed.

Section Temperature.
  Context (x : Qc).

  Lemma denominator_nonzero k : (0 <= x -> 1 + power x k <> 0)%Qc.
  Proof.
    intros Hx. apply positive_nonzero, positive_add; [easy|].
    unfold Qcle, power. cbn [this Q2Qc]. rewrite !Qred_correct. now apply Qpower_0_le.
  Qed.

  (** This covers T = 0, where x = 0, and beta = 0, where x = 1. *)
  Theorem heat_bath_sums_to_one h : (0 <= x)%Qc -> \sum_(s <- spins) heat_bath x s h = 1.
  Proof.
    intros Hx. pose proof (denominator_nonzero (Z.abs h) Hx) as H. unfold heat_bath.
    cbn [sum spins sign]. as_Qc.
    destruct h; [now apply Qc_is_canon|..]; cbn [Z.mul Z.opp Z.leb Z.compare]; now field.
  Qed.

  Hypothesis Hx : (0 < x)%Qc.

  Lemma power_add a b : power x (a + b)%Z = (power x a * power x b)%Qc.
  Proof.
    apply Q2Qc_eq_iff. cbn [power this Q2Qc]. rewrite !Qred_correct.
    apply Qpower_plus, Qnot_eq_sym, Qlt_not_eq, Hx.
  Qed.

  Lemma power_positive k : (0 < power x k)%Qc.
  Proof. unfold Qclt, power. cbn [this Q2Qc]. rewrite !Qred_correct. now apply Qpower_0_lt. Qed.

  Lemma power_opp k : power x (- k)%Z = (/ power x k)%Qc.
  Proof. apply Q2Qc_eq_iff. cbn [power this Q2Qc]. rewrite Qred_correct. apply Qpower_opp. Qed.

  Theorem rational_heat_bath : is_heat_bath (heat_bath x) (power x).
  Proof.
    split; [easy|exact power_add| |]; intros h;
      pose proof (denominator_nonzero (Z.abs h) (Qclt_le_weak _ _ Hx));
      pose proof (positive_nonzero _ (power_positive (Z.abs h)));
      unfold heat_bath; cbn [sign]; as_Qc;
      (destruct h as [|k|k]; [now apply Qc_is_canon|..]); cbn [Z.mul Z.opp Z.leb Z.compare Z.abs] in *;
      rewrite ?(power_opp (Zpos k) : power x (Zneg k) = _); now field.
  Qed.

  Lemma peretto_positive N field c : (0 < peretto N field (power x) c)%Qc.
  Proof.
    unfold peretto. induction (below N) as [|i l IH]; [easy|]. repeat apply positive_mul; [| |exact IH].
    - destruct (c@i); [easy|apply power_positive].
    - now apply positive_add, Qclt_le_weak, power_positive.
  Qed.

  Theorem equilibrium_total N field : sum (configurations N) (initial x equilibrium N field) = 1.
  Proof.
    cbn [initial]. unfold normalise. set (weight := peretto N field (power x)).
    etransitivity; [symmetry; apply (sum_mul (configurations N) weight)|].
    apply Qcmult_inv_r, positive_nonzero.
    assert (Hsome : exists c l, configurations N = c :: l).
    { clear. induction N as [|N (c & l & IH)]; [now exists [], []|].
      unfold configurations in *. cbn [tuples]. rewrite IH. simpl. eauto. }
    fold (configurations N). destruct Hsome as (c & l & ->). apply positive_add; [apply peretto_positive|].
    apply (sum_nonnegative Qcle rationals_ordered). intros a _. apply Qclt_le_weak, peretto_positive.
  Qed.
End Temperature.

Theorem independent_total x m0 N field : sum (configurations N) (initial x (independent m0) N field) = 1.
Proof.
  etransitivity; [apply (sum_tuples_product spins N up (fun i => biased (nth i m0 0)))|].
  apply product_one. intros i _. apply biased_total.
Qed.

Definition rational_rule x m0 : rule integers rationals := markov_rule (biased m0) (heat_bath x).

Theorem rational_rule_stochastic x m0 : (0 <= x)%Qc -> stochastic (rational_rule x m0).
Proof.
  intros Hx. apply markov_rule_stochastic; [apply biased_total|]. intros h. now apply heat_bath_sums_to_one.
Qed.
